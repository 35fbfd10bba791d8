"""Hugging Face's SAM 2.1 in PyTorch, at the size of our crops."""

import numpy as np
import torch
from transformers import Sam2VideoConfig, Sam2VideoModel

from csrdcf_ros.core.config import DEFAULT_MODEL
from csrdcf_ros.verifier.sam.layout import GRID, SIZE
from csrdcf_ros.verifier.store import download


def weights_folder():
    return download(DEFAULT_MODEL)[0].parent


def reference_model():
    config = Sam2VideoConfig.from_pretrained(weights_folder())
    config.image_size = config.prompt_encoder_config.image_size = SIZE
    config.memory_attention_rope_feat_sizes = [GRID, GRID]
    config.vision_config.backbone_feature_sizes = [[n * GRID] * 2 for n in (4, 2, 1)]
    return Sam2VideoModel.from_pretrained(weights_folder(), config=config).eval()


def to_pixels(planes):
    mean, deviation = np.reshape([0.485, 0.456, 0.406, 0.229, 0.224, 0.225], (2, 3, 1, 1))
    return torch.tensor((planes[None] / 255 - mean) / deviation, dtype=torch.float32)

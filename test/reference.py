"""Hugging Face's SAM 2.1 in PyTorch, at a size of our crops."""

import numpy as np
import torch
from transformers import Sam2VideoConfig, Sam2VideoModel

from csrdcf_ros.core.config import DEFAULT_MODEL
from csrdcf_ros.verifier.sam.layout import Layout
from csrdcf_ros.verifier.store import download


def weights_folder():
    return download(DEFAULT_MODEL)[0].parent


def reference_model(side):
    grid = Layout(side).grid
    config = Sam2VideoConfig.from_pretrained(weights_folder())
    config.image_size = config.prompt_encoder_config.image_size = side
    config.memory_attention_rope_feat_sizes = [grid, grid]
    config.vision_config.backbone_feature_sizes = [[n * grid] * 2 for n in (4, 2, 1)]
    return Sam2VideoModel.from_pretrained(weights_folder(), config=config).eval()


def to_pixels(planes):
    mean, deviation = np.reshape([0.485, 0.456, 0.406, 0.229, 0.224, 0.225], (2, 3, 1, 1))
    return torch.tensor((planes[None] / 255 - mean) / deviation, dtype=torch.float32)

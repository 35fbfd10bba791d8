uint64 id            # The question's.
int8[<=37632] masks  # 112x112 log odds over the crop, times 8. A click gets three, the best first.
float32[<=3] ious    # That the model expects each mask to have with the truth.
float32 presence     # The log odds that the target is in the crop.
string fault         # Why there is no mask.

# A crop that a tracker sends to verifier_node.
uint8 CLICK=0   # Which objects hold the middle of the box?
uint8 FIRST=1   # The box is a new target.
uint8 FOLLOW=2  # Where is the target? The box is where it is expected, or is empty.
uint8 SEARCH=3  # The same, and it is not remembered.

uint64 id      # Random; the answer repeats it.
uint64 target  # Random, and new for each start.
uint8 kind
uint32 number    # Counts the target's questions.
uint32 remember  # The number of an earlier question whose mask the tracker has accepted.
Box box        # In the crop's pixels.
uint8[<=500000] jpeg  # 448x448 or 224x224

"""Random streams that depend on the seed and their purpose, and on nothing that ran before."""

import zlib

import numpy as np


def random_stream(seed: int, *purpose: str) -> np.random.Generator:
    return np.random.default_rng([seed, *(zlib.crc32(word.encode()) for word in purpose)])

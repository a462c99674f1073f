"""Writes stream_words.csv from the documented derivation: python3 stream_words.py > stream_words.csv."""

import struct

MASK = 2**32 - 1
SEED, INDEX, LABEL = 2**64 - 1, 2**64 - 2, 2**64 - 3
COLUMNS = [(0, 4, 8, 12), (1, 5, 9, 13), (2, 6, 10, 14), (3, 7, 11, 15)]
DIAGONALS = [(0, 5, 10, 15), (1, 6, 11, 12), (2, 7, 8, 13), (3, 4, 9, 14)]


def permute(key: bytes, block: bytes, rounds: int) -> list[int]:
    """ChaCha's rounds, without the final addition."""
    x = list(struct.unpack("<16I", b"expand 32-byte k" + key + block))
    for a, b, c, d in (COLUMNS + DIAGONALS) * (rounds // 2):
        for total, term, target, shift in [(a, b, d, 16), (c, d, b, 12), (a, b, d, 8), (c, d, b, 7)]:
            x[total] = (x[total] + x[term]) & MASK
            mixed = x[target] ^ x[total]
            x[target] = (mixed << shift | mixed >> (32 - shift)) & MASK
    return x


def hchacha20(key: bytes, block: bytes) -> bytes:
    x = permute(key, block, 20)
    return struct.pack("<8I", *x[:4], *x[12:])


def first_word(seed: int, label: bytes, number: int, index: int) -> int:
    """The first word of Streams::new(seed).child(label).at(number).stream(index)."""
    blocks = [struct.pack("<2Q", SEED, seed), struct.pack("<2Q", LABEL, len(label))]
    blocks += [label[start : start + 16].ljust(16, b"\0") for start in range(0, len(label), 16)]
    key = bytes(32)
    for block in [*blocks, struct.pack("<2Q", INDEX, number)]:
        key = hchacha20(key, block)
    position = struct.pack("<2Q", 0, index)
    low, high = ((x + y) & MASK for x, y in zip(permute(key, position, 8)[:2], permute(key, position, 0)))
    return high << 32 | low


def main() -> None:
    # The test vector of the XChaCha draft, section 2.2.1.
    vector = hchacha20(bytes(range(32)), bytes.fromhex("000000090000004a0000000031415927"))
    assert vector.hex() == "82413b4227b27bfed30e42508a877d73a0f9e4d58a74a853c12ec41326d3ecdc"
    print("seed,label,number,index,word")
    for seed, label, number, index in [
        (0, "", 0, 0),
        (369, "data", 17, 1),
        (1, "sixteen bytes...", 2**63, 2**32),
        (2**64 - 1, "alpha=5 beta=3 n=30 θ=0.25 resampling", 2**64 - 1, 2**64 - 1),
    ]:
        print(seed, label, number, index, first_word(seed, label.encode(), number, index), sep=",")


if __name__ == "__main__":
    main()

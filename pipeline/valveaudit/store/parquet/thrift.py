"""Thrift's compact protocol, as far as Parquet's headers and footer need it."""

from typing import TypeAlias


class Long(int):
    """An i64. A plain int is an i32."""


class Encoded(bytes):
    """A struct that has been encoded already."""


Value: TypeAlias = "bool | int | str | Encoded | Struct | list[Value]"
Struct: TypeAlias = dict[int, Value]
"""Values by field number. The numbers rise, by at most 15 at a time."""

_TYPE_CODES = {bool: 1, int: 5, Long: 6, str: 8, list: 9, dict: 12, Encoded: 12}
_LONG_LIST = 15


def varint(number: int) -> bytes:
    digits = bytearray()
    while number > 0x7F:
        digits.append(number & 0x7F | 0x80)
        number >>= 7
    digits.append(number)
    return bytes(digits)


def encode(struct: Struct) -> Encoded:
    out, previous = bytearray(), 0
    for number, value in struct.items():
        # A flag has no body: false is the type code after true.
        out.append((number - previous) << 4 | _TYPE_CODES[type(value)] + (value is False))
        if not isinstance(value, bool):
            out += _body(value)
        previous = number
    return Encoded(out + b"\0")


def _body(value: Value) -> bytes:
    if isinstance(value, int):
        return varint(value << 1)  # zigzag, for a number that is never negative
    if isinstance(value, str):
        return varint(len(text := value.encode())) + text
    if isinstance(value, list):
        kind = _TYPE_CODES[type(value[0]) if value else dict]
        head = bytes([min(len(value), _LONG_LIST) << 4 | kind])
        size = varint(len(value)) if len(value) >= _LONG_LIST else b""
        return head + size + b"".join(map(_body, value))
    return encode(value) if isinstance(value, dict) else value

"""What the spelling of two words says of the space between them: above 0 for a cut."""

import math
import re
from itertools import pairwise

from .cells import TOTAL, is_number

CERTAIN, STRONG, FAIR, SLIGHT = math.inf, 6, 2.5, 1  # the weights of evidence
SUFFIX = re.compile(r"[<>=≤≥]+|[\d.]+|[A-Z]|[IVX]+")
_PHRASE = re.compile(  # two words of "18 to 24", "more than 2", "Cause of death" or a date and time
    r"[\d,.]+ (to|or|and)|(to|or|and|than|most|least) [\d,.]+|\w+ (than|of)|up to|at (most|least)"
    r"|(or|and|of) [a-z]+|[\d/-]+ \d\d?:[\d:]+"
)
_QUALIFIERS = {"no", "not", "non", "without", "very", "strongly", "somewhat", "much"}
BOUNDS = {"under", "over", "below", "above"}
NUMBERED = {"day", "week", "month", "year", "visit", "wave", "phase", "stage", "grade"}


def by_repeats(left: str, right: str, words: list[str]) -> float:
    """A word that comes twice begins its headings, as in "Drug A Drug B", or ends them."""
    small = [word.lower() for word in words]
    if _QUALIFIERS.intersection(small):
        qualified = left.lower() in _QUALIFIERS and len(right) > 1
        return -STRONG * (qualified and small.count(right.lower()) > 1)
    score, last = 0.0, words[-2] if TOTAL.fullmatch(words[-1]) else words[-1]
    for word, side in (left, 1), (right, -1):
        if words.count(word) > 1 and word.isalpha():
            numbered = all(SUFFIX.fullmatch(b) for a, b in pairwise(words) if a == word)
            before = [a for a, b in pairwise(words) if b == word]
            is_noun = word.islower() and not any(x[0].islower() for x in before)
            if word == last or (is_noun and not SUFFIX.fullmatch(last)):
                score += FAIR * side
            else:  # but "well below well above" has the form of "full time part time retired"
                score -= side * (FAIR if numbered or not word.islower() else 0.5)
    return score


def by_spelling(left: str, right: str) -> float:
    if left[-1] == right[0] == '"':
        return CERTAIN
    if is_number(left) and is_number(right):
        return STRONG if is_number(f"{left} {right}") else CERTAIN
    if not left.strip("<>=≤≥") or {left, right} & {*"-/&+"} or re.fullmatch(r"\d\.", left):
        return -STRONG
    if re.fullmatch(r"\d\.", right):  # as in "1. Single 2. Married"
        return FAIR
    if right[0] == "(":
        return -FAIR
    if left.istitle() and left[1:].rstrip(".").isalpha() and SUFFIX.fullmatch(right):
        return -FAIR
    if _PHRASE.fullmatch(f"{left} {right}"):
        return -STRONG
    if right.isdecimal() and left in BOUNDS | NUMBERED:
        return -FAIR
    if right[0].isupper() and len(right) > 1:
        return 1.5 if left[0].isupper() else 1.6  # as in "Full time St Mary"
    if left in ("no", "not", "very") and right.islower():
        return -1.5
    if right[0].islower():
        return -0.5 if left[0].islower() else -1.5
    return 0


def unlike(one: str, other: str) -> float:
    """The levels of a factor mostly begin alike: with capitals, small letters, or neither."""
    levels = [x for x in (one, other) if x not in ("", "Percent") and not TOTAL.fullmatch(x)]
    cases = {(x[0].isupper(), x[0].islower()) for x in levels}
    if len(cases) < 2:
        letter = len(other) == 1 and other.isalpha()
        return FAIR * (letter and " " in one)  # as "B" would be beside "Arm A"
    return 0.5 if " " not in one + other else 1.5 if (False, False) in cases else 4

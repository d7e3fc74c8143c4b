"""China, after Li et al. 2017."""

YEAR = 2012
LEVELS = ("prefectures", "counties")

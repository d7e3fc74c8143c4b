"""Files for CMAQ."""

ALIASES = dict.fromkeys(["saprc07tc_ae6", "saprc07tc_ae7"], "saprc07tic_ae7i")
MECHANISMS = ("cb6r5_ae7", "saprc07tic_ae7i", *ALIASES)

"""Files for CMAQ."""

MECHANISMS = ("cb6r5_ae7", "saprc07tc_ae7")

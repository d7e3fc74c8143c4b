"""What is built in, as data: a Country value, and a folder for each.

The default country's year and levels stand here, where `strawgrid --help` reads them quickly.
"""

from strawgrid.countries.china import LEVELS, YEAR

PROVINCE_LEVEL = "provinces"
DEFAULT_YEAR, DEFAULT_LEVELS = YEAR, LEVELS

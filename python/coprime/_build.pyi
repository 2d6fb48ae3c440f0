# SPDX-License-Identifier: GPL-3.0-or-later
VERSION: str
GRC_FROM_PACKAGE: str

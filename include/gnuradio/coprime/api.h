// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/attributes.h>

#ifdef gnuradio_coprime_EXPORTS
#define COPRIME_API __GR_ATTR_EXPORT
#else
#define COPRIME_API __GR_ATTR_IMPORT
#endif

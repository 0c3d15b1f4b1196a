#include "lanes/lanes.h"

#include "lanes/look_ahead.h"
#include "lanes/layers.h"
#include "lanes/logits.h"
#include "lanes/mixtures.h"
#include "lanes/resampling.h"
#include "lanes/spectrum.h"
#include "lanes/statistics.h"

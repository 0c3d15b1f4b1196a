/* What the run time asks of a decoder, beyond what kernels.h has. */
#ifndef ATROS_DECODER_H
#define ATROS_DECODER_H

#include "api/kernels.h"

const atros_search_space *decoder_space(const atros_decoder *decoder);
/* The best path of the phone loop so far, which tells speech from other sounds. */
bool decoder_phone_loop_path(atros_decoder *decoder, atros_path *path);
/* How far below the best path the best one lies that could end its sentence here. */
float decoder_ending_gap(const atros_decoder *decoder);

#endif

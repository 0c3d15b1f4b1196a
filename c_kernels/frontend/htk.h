/* The spectral front end's work on a block of frames, done as HTK does it. */
#ifndef ATROS_HTK_H
#define ATROS_HTK_H

#include "api/kernels.h"

/* Lays the frames end to end, each pre-emphasised by itself, and gives their log energies if those are wanted. */
void htk_cut_frames(const atros_spectral_tables *, const float *signal, int count, float *frames, float *energies);

/* Turns a block of power spectra, which it spoils, into log bands or the cepstra of linear prediction. */
void htk_bands(const atros_spectral_tables *, float *power, int count, bool portable, float *bands);

#endif

/* The kernels, one stage at a time, as Python and the run time call them. Programs use include/atros.h instead.
 *
 * Structs that describe a model or a task borrow the caller's arrays, which must outlive whatever is made from
 * them, and whose indices the caller has checked. They are only read, so threads may share them. A handle made by
 * a `_new` function belongs to one thread at a time. Nothing here has global state or ends the process: when
 * memory runs out a function returns NULL or false. Scores and weights are natural logarithms. */
#ifndef ATROS_KERNELS_H
#define ATROS_KERNELS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Frames are worked on in blocks of this many, one frame to a vector lane. */
enum { ATROS_BLOCK = 8 };

/* "avx2", "neon" or "simd128" if this processor runs the vector kernels, else "portable". */
const char *atros_instruction_set(void);

/* String i begins at text + starts[i], and ends with a zero. */
typedef struct {
    int32_t count;
    const int32_t *starts;
    const char *text;
} atros_strings;

/* The place of each key among strings that are sorted by their bytes, or else the number of those. */
void atros_find_strings(const atros_strings *sorted, const atros_strings *keys, int32_t *places);

/* ---- Samples, which are floats at the scale of 16 bits ---- */

typedef struct atros_resampler atros_resampler;

atros_resampler *atros_resampler_new(int32_t from_rate, int32_t to_rate);
void atros_resampler_free(atros_resampler *resampler);
/* The most samples that a call with `count` of them can write. */
size_t atros_resampler_room(const atros_resampler *resampler, size_t count);
/* Returns the number written. A few milliseconds are held back until the `last` call. */
size_t atros_resampler_feed(atros_resampler *resampler, const float *samples, size_t count, bool last, float *output);

/* Corrects the two faults that the front end cannot bear: a large offset, and very faint sound. It starts as zeros. */
typedef struct {
    float offset, swing;
    int32_t gain_bits;
} atros_level;

/* Returns whether the correction has changed. The first sound fixes the offset, and the loudest the gain. */
bool atros_level_learn(atros_level *level, const float *samples, size_t count);
void atros_level_correct(const atros_level *level, const float *samples, size_t count, float *corrected);

/* Whether some sound stays louder than the background for as long as a syllable. */
bool atros_has_syllable(const float *samples, size_t count, int32_t sample_rate);

/* ---- The front end ----
 *
 * The spectral stage turns samples into cepstra. The next applies cepstral mean normalisation (CMN) and adds deltas,
 * which gives features. Neither one's output depends on how its input was cut up. */

enum { ATROS_MAX_BANDS = 128 };

/* A sparse matrix. Row r has the entries from starts[r] up to starts[r + 1]. */
typedef struct {
    int32_t rows;
    const int32_t *starts, *columns;
    const float *weights;
} atros_matrix;

/* HTK prepares each frame by itself, raises each band to at least 1, and pads no last frame. */
typedef struct {
    bool remove_dc;
    float pre_emphasis;
    bool log_energy, raw_energy;  /* the energy is the last coefficient; raw is before pre-emphasis and window */
    bool use_power;               /* else the filters take magnitudes */
    int32_t lpc_order;            /* at most ATROS_MAX_BANDS; above 0, the basis takes PLP cepstra, not log bands */
    double compression;           /* the exponent from intensity to loudness */
    const double *equal_loudness; /* [band] */
    const double *cosines;        /* [lpc_order + 1][band]: from loudness to autocorrelation */
} atros_htk_steps;

typedef struct {
    int32_t hop, window_size, fft_size;
    float pre_emphasis;
    bool remove_dc;
    const float *window;         /* [window_size] */
    const float *twiddles;       /* [fft_size / 2][2]: exp(-2 pi i k / fft_size) */
    const int32_t *bit_reversal; /* [fft_size / 2] */
    const atros_matrix *filters; /* from the fft_size / 2 + 1 powers to bands */
    int32_t denoised_bands;      /* noise is removed from this many of the first bands, at most ATROS_MAX_BANDS */
    const float *floors;         /* added to each band before its logarithm is taken */
    const atros_matrix *basis;   /* from log bands to cepstra */
    const atros_htk_steps *htk;  /* or NULL */
} atros_spectral_tables;

typedef struct atros_spectral atros_spectral;

atros_spectral *atros_spectral_new(const atros_spectral_tables *tables, bool portable);
void atros_spectral_free(atros_spectral *spectral);

/* Writes at most count / hop + 2 frames and returns their number. The `last` call pads one more frame with zeros. */
size_t atros_spectral_feed(atros_spectral *spectral, const float *samples, size_t count, bool last, float *cepstra);

typedef struct {
    int32_t coefficients;
    int32_t centred;            /* a live mean follows this many of the first coefficients */
    const float *level;         /* [coefficients]: weights that give a frame's level in dB; digital silence is below 0.
                                 * If NULL, the mean is over all frames */
    float speech_range;         /* the mean is over frames within this many dB of the loudest, */
    int32_t speech_margin;      /* and this many frames beyond them */
    float level_drift;          /* dB a frame by which the loudest and the quietest level are forgotten */
    float memory_frames;        /* the most frames that the mean ever counts for */
    int32_t reach;              /* frames that the taps see to each side */
    const atros_matrix *taps;   /* from [coefficients][2 * reach + ATROS_BLOCK], oldest frame first, to features */
} atros_cmn_deltas_tables;

typedef struct {
    int32_t sample_rate;
    atros_spectral_tables spectral;
    int32_t stage_count;                   /* HTK takes its derivatives one after another; only the first has CMN */
    const atros_cmn_deltas_tables *stages;
    bool batch_mean;                       /* else even a whole recording gets the live mean */
    const float *prior_mean;               /* [coefficients]: where the live mean starts */
    float prior_frames, preview_frames;    /* what that counts for, and the mean of a preview. Infinity fixes it */
    double short_frames;                   /* the mean of less speech takes its shape partly from the prior */
    bool normalise_energy;                 /* as HTK does: to a peak of 1, with this scale and this range in nats */
    float energy_scale, energy_range;
} atros_front_end;

/* The mean of the frames that are speech, or the prior if there are none. */
bool atros_speech_mean(const atros_front_end *front_end, const float *cepstra, size_t count, float *mean);
/* A frame of features for each frame of a whole recording's cepstra. */
bool atros_features(const atros_front_end *front_end, const float *cepstra, size_t count, bool portable,
                    float *features);

typedef struct atros_feature_stream atros_feature_stream;

/* The live mean starts from a `preview` of the samples that are to come or, if that is NULL, from the prior. */
atros_feature_stream *atros_feature_stream_new(const atros_front_end *front_end, const float *preview, size_t count,
                                               bool portable);
void atros_feature_stream_free(atros_feature_stream *stream);
/* The most frames that a call with `count` samples can write. */
size_t atros_feature_stream_room(const atros_feature_stream *stream, size_t count);
/* Returns the number of frames written. The `last` call gives up those that were waiting for their neighbours. */
size_t atros_feature_stream_feed(atros_feature_stream *stream, const float *samples, size_t count, bool last,
                                 float *features);

/* ---- Scorers: how well each senone fits each frame ---- */

typedef struct atros_scorer atros_scorer;

/* Gaussians are stored and evaluated in groups of this many. */
enum { ATROS_GROUP = 4 };

typedef struct {
    int32_t dimension, streams, codebooks, senones;
    int32_t densities;            /* room in each codebook, a whole number of groups */
    const int32_t *stream_widths; /* [stream] */
    const int32_t *groups_used;   /* [codebook] */
    const int32_t *codebook_of;   /* [senone] */
    const float *shapes;          /* [codebook][group][dimension][a, b][member]: the distance sums (a x + b)^2 */
    const float *peaks;           /* [codebook][stream][density]: the log density at the mean */
    const float *weights;         /* [senone][stream][density] */
    float density_beam;           /* a Gaussian this far below its codebook's best counts as zero */
    float scale;                  /* multiplies every score */
    bool best_only;               /* take the best weighted Gaussian instead of the sum */
} atros_mixtures;

atros_scorer *atros_gaussian_scorer_new(const atros_mixtures *mixtures, bool portable);
/* Its frames are scores already, one for each senone. */
atros_scorer *atros_matrix_scorer_new(int32_t senones);
void atros_scorer_free(atros_scorer *scorer);
/* Fills scores[senone * stride + frame] for every senone. */
void atros_score_all(atros_scorer *scorer, const float *frames, int32_t count, float *scores, size_t stride);

/* Fills scores[i] with that of senones[i] for the frame rows[i]. It is quickest if they are sorted by senone. */
void atros_score_each(atros_scorer *scorer, const float *frames, const int32_t *rows, const int32_t *senones,
                      int32_t count, float *scores);

/* Fast phoneme look-ahead. look_ahead[frame][phone] says how much worse the next `window` frames go if that phone
 * starts there than they can go at best. `scores` is [phone][state][stride], with count + window + ATROS_BLOCK
 * frames to read in each row. */
bool atros_phone_look_ahead(const float *scores, size_t stride, int32_t phones, int32_t states, int32_t count,
                            int32_t window, float *look_ahead, bool portable);

/* A network works on a panel of units at once, for a batch of frames. It adds up their products a run of quads at a time. */
enum { ATROS_PANEL = 16, ATROS_BATCH = 32, ATROS_RUN = 4 };
enum { ATROS_LOWEST_LOGIT = -50 }; /* against the best one of its frame */

/* One layer of a time-delay neural network (TDNN). Output t sees the inputs t * stride + tap * dilation. */
typedef struct {
    int32_t inputs, outputs, taps, dilation, stride;
    int32_t quads;  /* a unit has taps * inputs weights, padded with zeros to this many fours */
    int32_t bypass; /* the tap that is added to the output, or ATROS_NONE */
    bool rectify;
    bool has_small_runs; /* 16 bits hold the products of the first pairs of any run's quads, and those of the second */
    const int8_t *weights;                      /* [panel][quad][unit][4] */
    const float *weight_sums, *scales, *biases; /* [output], padded to whole panels */
} atros_layer;

/* Its senones are first each phone as a whole, and then its outputs. */
typedef struct {
    int32_t depth, phones;
    int32_t past, future; /* the frames that an output sees before and after its own */
    const atros_layer *layers;
    const int32_t *first_output; /* [phone + 1] */
    const float *log_priors;     /* [senone] */
    float scale;
} atros_tdnn;

/* Writes scores[frame][senone] for at most count / stride + 1 frames, and returns their number, or -1 if memory runs
 * out. Between calls, `held` keeps up to a span of inputs for each layer; `held_counts` start as zeros.
 * Without `scores`, the frames must be the first, all alike, and too few to give any. They then cost as much as one. */
int32_t atros_tdnn_feed(const atros_tdnn *network, int32_t *held_counts, float *held, const float *frames,
                        int32_t count, float *scores, bool portable);

/* Tells speech from a long silence by a frame's level, which is its features times these weights, in dB. */
typedef struct {
    const float *level; /* [feature], or NULL to take every frame for speech */
    float quiet_db;     /* so far below the mean of speech is quiet */
} atros_silence_skipping;

typedef struct atros_tdnn_stream atros_tdnn_stream;

/* In a long silence the network is not run. Its last scores of the phone `silence` are repeated, and others ruled out. */
atros_tdnn_stream *atros_tdnn_stream_new(const atros_tdnn *network, const atros_silence_skipping *skipping,
                                         int32_t silence, bool portable);
void atros_tdnn_stream_free(atros_tdnn_stream *stream);
/* Points to scores[frame][senone], valid until the next call, and returns their number or -1 if memory runs out. */
int32_t atros_tdnn_stream_feed(atros_tdnn_stream *stream, const float *frames, int32_t count, bool last,
                               const float **scores);

/* ---- The knowledge sources of the search; the Python classes that make them explain the fields ---- */

enum { ATROS_NONE = -1, ATROS_EPSILON = 0, ATROS_END = 1 };

/* A weighted finite-state transducer (WFST) from words to output symbols. */
typedef struct {
    int32_t start, states;
    const int32_t *first_arc, *label, *target, *backoff, *callee;
    const float *weight, *backoff_weight;
    const int32_t *output; /* or NULL if no arc has one */
    atros_strings words, outputs;
} atros_transducer;

typedef struct {
    int32_t phones, contexts, states, silence;
    const int32_t *row_of; /* [position][phone][left context]: many have the same row of `hmm_of` */
    const int32_t *hmm_of; /* [row][right context] */
    const int32_t *context_of, *base_hmm, *senones, *topology_of;
    const float *transitions;
    bool linear; /* every state leads only to itself and the next, which allows a shorter update */
} atros_hmms;

/* How each label is said. A variant is a run of phones closed by ATROS_NONE; labels that consume no speech have
 * one empty variant, and so has a word that may be skipped.
 * Adding atros_hmms.phones to a phone asks for its base HMM, whatever its neighbours. */
typedef struct {
    int32_t labels;
    int32_t fillers;              /* further labels, for silence and noises, that may come between any two words */
    const int32_t *first_variant; /* [label + 1] */
    const int32_t *first_phone;   /* [variant] */
    const float *weight;          /* [variant], penalties included */
    const int16_t *phones;
} atros_pronunciations;

typedef struct {
    atros_transducer transducer;
    atros_pronunciations pronunciations;
    atros_hmms hmms;
    float language_weight;    /* multiplies the transducer's weights */
    float word_look_ahead;    /* what a path pays ahead for the next word, from a word's last phone to its end */
    bool language_look_ahead; /* push the best reachable word weight toward the root of each tree */
} atros_network;

/* ---- The search ---- */

typedef struct {
    float beam;          /* hypotheses further than this below the best are dropped */
    float phone_beam;    /* the same for entering a phone */
    float word_beam;     /* the same for entering a word's last phone and for leaving it */
    float lattice_beam;  /* a lattice keeps the paths this near the best; zero for none */
    int32_t max_active;  /* histogram pruning: at most this many HMMs outlive a frame */
    double tree_bytes;   /* past this, trees that no hypothesis uses are dropped */
    bool trace_phones;   /* put the end of every phone in the path, not only of every word */
    bool lattice_phones; /* with that, list the phones of the lattice's links too, which keeps more backpointers */
} atros_options;

/* Totals since the utterance began. */
typedef struct {
    int64_t frames, hmms_updated, most_hmms_kept, senone_blocks, word_ends, trees_built, trees_dropped, most_tree_bytes;
} atros_counters;

/* One point of a path: the end of a word, of a filler or of a phone, or an arc that consumes no speech. */
typedef struct {
    int32_t previous;  /* the backpointer before, while the search still holds it */
    int32_t frame;     /* frames consumed so far */
    int32_t label;     /* ATROS_NONE for a phone inside a word */
    int32_t arc;       /* ATROS_NONE for that and for a filler */
    int32_t phone;     /* the phone that ends here, or ATROS_NONE */
    int32_t hmm;
    int32_t state;     /* of the transducer, after the latest arc */
    float weight;      /* of the arc and the word, back-off and penalties included; inside a word, the look-ahead */
    double score;      /* of the path so far, with that weight */
    double phone_loop; /* the best score of the phone loop at this frame */
    double silence;    /* what silence would have scored all the way here */
} atros_backpointer;

typedef struct {
    const atros_backpointer *backpointers; /* valid until the next call on the search */
    int32_t length;
    bool complete; /* it reaches the end of a sentence */
} atros_path;

/* One link of a lattice: a word, a filler, or an arc that consumes no speech. */
typedef struct {
    int32_t source, target; /* nodes, numbered so that links lead upward; paths run from the first to the last */
    int32_t frame, label, arc;
    float acoustic, penalty; /* the first includes the second, which is the weight of the pronunciation */
    float language;          /* not yet multiplied by the language weight */
    double phone_loop, silence;
} atros_link;

/* One phone of a link, and the frames from `first` up to `last` that it covers. */
typedef struct {
    int32_t link, hmm, first, last;
} atros_link_phone;

typedef struct {
    const atros_link *links;        /* sorted by falling target */
    const atros_link_phone *phones; /* if the options ask for them */
    int32_t link_count, phone_count;
} atros_lattice;

/* All that a decoder searches. */
typedef struct {
    atros_network network;
    atros_options options;
    const atros_network *phone_loop; /* searched beside it with the same scores, for confidence; or NULL */
    atros_options phone_loop_options;
    const atros_mixtures *mixtures;  /* or NULL if the frames are scores already */
    int32_t senones;
    const atros_mixtures *cheap_phones; /* for the phoneme look-ahead, or NULL */
    int32_t look_ahead_frames;          /* without mixtures, any but 0 looks ahead by the first senones */
    float look_ahead_weight;
    atros_silence_skipping skipping; /* in a long silence, only the silence phone may begin */
} atros_search_space;

/* A search with its scorer, its look-ahead and its phone loop. It keeps its lexicon trees between utterances. */
typedef struct atros_decoder atros_decoder;

atros_decoder *atros_decoder_new(const atros_search_space *space);
void atros_decoder_free(atros_decoder *decoder);
/* After any of these returns false, the decoder can only be freed. */
bool atros_decoder_begin(atros_decoder *decoder, bool keeps_lattice);
/* The look-ahead holds a few frames back until the `last` call. */
bool atros_decoder_feed(atros_decoder *decoder, const float *frames, int32_t count, bool last);
/* The best path so far or, once `finished`, the best complete one if there is any. */
bool atros_decoder_path(atros_decoder *decoder, bool finished, atros_path *path);
/* After a finished path. It is valid until the next call on the decoder, and empty if no path is complete. */
bool atros_decoder_lattice(atros_decoder *decoder, atros_lattice *found);
atros_counters atros_decoder_counters(const atros_decoder *decoder);

/* Follows links in the order given. Each node's total takes in the paths to it: their best, or else their log sum. */
void atros_path_totals(const int32_t *sources, const int32_t *targets, const double *weights, int32_t count,
                       bool best_only, double *totals);

/* ---- Training and adaptation ---- */

/* One HMM of a chain, and the frames from `first` up to `last` that it may cover. Both rise along the chain. */
typedef struct {
    int32_t hmm, first, last;
    int32_t row; /* where its frames begin in `occupancy` */
} atros_span;

/* Viterbi or, if `soft`, forward-backward through a chain of HMMs. Adds to occupancy[row][states + 1], which must
 * start as zeros, and to transition_counts, shaped as atros_hmms.transitions. `score` is minus infinity if the
 * frames do not fit. */
bool atros_align_states(const atros_hmms *hmms, const atros_span *spans, int32_t span_count, atros_scorer *scorer,
                        const float *frames, bool soft, float *occupancy, double *transition_counts, double *score);

typedef struct {
    double *counts;         /* [senone][stream][density] */
    double *sums, *squares; /* [codebook][density][dimension] */
} atros_statistics;

/* Takes its pairs as atros_score_each does, with a Gaussian scorer. Adds the weighted frames to `sums`, unless that is
 * NULL, and fills best[i][stream] with the likeliest density. */
void atros_accumulate(atros_scorer *scorer, const float *frames, const int32_t *rows, const int32_t *senones,
                      const float *weights, int32_t count, const atros_statistics *sums, int32_t *best);

/* ---- Typed text through the same transducer ---- */

typedef struct atros_walker atros_walker;

/* One way to read a stretch of the text: as any label from `first` up to `last`. With none, it is passed over. */
typedef struct {
    int32_t source, target, first, last;
    float weight;
} atros_edge;

typedef struct {
    int32_t edge, arc; /* either may be ATROS_NONE */
} atros_move;

typedef struct {
    const atros_move *moves; /* last first; valid until the next call */
    int32_t length;
    float score; /* minus infinity if no path is complete */
} atros_walked;

atros_walker *atros_walker_new(const atros_transducer *transducer);
void atros_walker_free(atros_walker *walker);
/* The best path from the first node to the last. Edges are sorted by source and lead to later nodes. Fills
 * reached[node] with whether any path gets there. After it returns false, the walker can only be freed. */
bool atros_walk(atros_walker *walker, const atros_edge *edges, int32_t edge_count, int32_t nodes, float beam,
                bool *reached, atros_walked *walked);

/* ---- Compiling a task ---- */

/* Weights are compared after rounding to such steps, or rounding errors would keep states apart. */
enum { ATROS_STEPS_IN_A_NAT = 1000000 };

/* With neither a label nor an output, it is an epsilon. */
typedef struct {
    int32_t source, label, output, target;
    double weight;
} atros_graph_arc;

/* It starts at state 0. */
typedef struct {
    int32_t states, count;
    atros_graph_arc *arcs;
} atros_graph;

/* The graph's paths end at state 1. The result has no dead ends, and its arcs are sorted by source. It is deterministic
 * if that takes a look at no more than `effort` arcs, and else without epsilons if that takes no more. */
bool atros_determinise(const atros_graph *graph, int64_t effort, atros_graph *result);
void atros_arcs_free(atros_graph_arc *arcs_of_result);

/* Word w has the letters from first_letter[w] up to first_letter[w + 1]. Each letter may be read as any label from its
 * `first_label` up to its `last_label`. Letters with the same first label have the same last. */
typedef struct {
    int32_t count;
    const int32_t *first_letter, *first_label, *last_label;
} atros_letters;

/* Writes the label of each letter on the best path of its word, and nothing for a word that has no path. It is quickest
 * if the words are sorted. */
bool atros_sound_out(const atros_transducer *ngram, const atros_letters *words, float beam, int32_t *labels);

#endif

/* The result of a search: its best path, the other meanings in its lattice, and the confidence in each. */
#include "results/results.h"

#include "search/decoder.h"

enum { PATHS_A_MEANING = 3 };      /* the most that are read, since many paths of a translator end in one translation */
enum { TRIED_FOR_A_CHECKSUM = 30 }; /* meanings, of which about one in ten passes */
static const double NOTABLE_DOUBT = 0.25;

/* The lattice's paths, the best first. They come from rescoring, or else from one or two searches of it. */
typedef struct {
    scored_paths rescored;
    atros_paths *searches[2];
    scored_path heads[2];
} ranking;

/* All that a search says of an utterance, before it is turned into confidence. */
typedef struct {
    bool is_complete;
    segments best_path;   /* the search's own, with its phones */
    segments chosen_path; /* the same or the one that rescoring chose, with the lattice's posteriors */
    hypotheses found;     /* the chosen path's first, unless it fails a checksum */
    const searched_lattice *lattice;
} findings;

static ranking ranking_of(const path_reader *r, const atros_word_lattice *l, int32_t count) {
    const atros_bundle *b = r->bundle;
    ranking ranked = {.heads = {{.score = -INFINITY}, {.score = -INFINITY}}};
    if (b->rescorer) ranked.rescored = rescored(r->a, b->rescorer, l, count, b->by_meaning);
    if (b->rescorer || count <= 1) return ranked;
    /* With ranks, its words decide its meaning, so paths with the same outputs may yet differ in that. */
    ranked.searches[0] = paths_of(r->a, l, b->by_meaning || b->semantics.ranked);
    ranked.searches[1] = b->semantics.ranked ? paths_of(r->a, l, false) : NULL;
    for (int i = 0; i < 2 && ranked.searches[i]; i++) ranked.heads[i] = next_path(ranked.searches[i]);
    return ranked;
}

static scored_path next_ranked(ranking *ranked) {
    if (ranked->rescored.count) return ranked->rescored.count--, *ranked->rescored.items++;
    int better = ranked->heads[1].score > ranked->heads[0].score;
    scored_path next = ranked->heads[better];
    if (next.links.count) ranked->heads[better] = next_path(ranked->searches[better]);
    return next;
}

static atros_scores scores_of(const atros_word_lattice *l, scored_path path) {
    double acoustic = 0;
    EACH(int32_t, link, path.links) acoustic += l->acoustic[*link];
    return (atros_scores){acoustic, path.score - acoustic / l->language_weight, 0};
}

static uint64_t hash_of_arcs(arena *a, segments path) {
    integers arcs = arcs_of(a, path);
    return hash_bytes(0, arcs.items, (size_t)arcs.count * sizeof *arcs.items);
}

/* A typed slot also reads some valid words as a near miss, and a translator's support covers its choices. */
static bool adds_no_doubt(const atros_bundle *b, const reading *other, const reading *best) {
    return same(other->text, best->text) &&
           (other->reason || (b->semantics.training && b->semantics.training->translates));
}

/* Adds the best path with each further meaning, or else with further words. */
static void add_other_meanings(const path_reader *r, findings *f, ranking *ranked, int32_t count) {
    const atros_bundle *b = r->bundle;
    const reading best = f->found.items->result;
    uint64_t best_arcs = hash_of_arcs(r->a, f->chosen_path);
    table *senses = arena_table(r->a, sizeof(key));
    bool is_new;
    table_find(senses, &(key){.low = sense_of(r->a, f->found.items, b->by_meaning)}, &is_new);

    scored_path next = next_ranked(ranked);
    atros_scores top = scores_of(&f->lattice->words, next);
    for (int32_t read = 0; next.links.count && read < PATHS_A_MEANING * count; next = next_ranked(ranked)) {
        segments path = segments_of_links(r->a, f->lattice, next.links);
        if (hash_of_arcs(r->a, path) == best_arcs) continue;
        if (b->nbest) add_posteriors(r->a, f->lattice, path); /* they are worth their time only if they will be shown */
        hypothesis other = hypothesis_of(r, path, true);
        if (adds_no_doubt(b, &other.result, &best)) continue;
        read++;
        atros_scores own = scores_of(&f->lattice->words, next);
        int32_t extra_words = b->words_only ? 0 : (int32_t)fmax(other.result.words.count - best.words.count, 0);
        other.scores = (atros_scores){own.acoustic - top.acoustic, own.language - top.language, extra_words};
        table_find(senses, &(key){.low = sense_of(r->a, &other, b->by_meaning)}, &is_new);
        if (is_new) PUSH(r->a, f->found, other);
        if (f->found.count >= count) break;
    }
}

static findings findings_of(const path_reader *r, atros_decoder *decoder) {
    const atros_bundle *b = r->bundle;
    findings f = {0};
    f.chosen_path = f.best_path = best_segments(r->a, decoder, true, &f.is_complete);
    f.lattice = lattice_of(r->a, decoder);
    if (!f.lattice) {
        PUSH(r->a, f.found, hypothesis_of(r, f.best_path, f.is_complete));
        return f;
    }
    int32_t count = b->words_only || b->nbest > MEANINGS_COMPARED ? b->nbest : MEANINGS_COMPARED;
    ranking ranked = ranking_of(r, &f.lattice->words, count);
    if (ranked.rescored.count) f.chosen_path = segments_of_links(r->a, f.lattice, ranked.rescored.items->links);
    add_posteriors(r->a, f.lattice, f.chosen_path);
    PUSH(r->a, f.found, hypothesis_of(r, f.chosen_path, f.is_complete));
    if (f.found.items->meaning.failed_check && count < TRIED_FOR_A_CHECKSUM) count = TRIED_FOR_A_CHECKSUM;
    if (count > 1) add_other_meanings(r, &f, &ranked, count);
    rank_by_checksum(f.found, b->calibration.posterior_scale);
    return f;
}

static atros_evidence *weigh_findings(arena *a, const findings *f, const atros_options *options) {
    atros_evidence *e = evidence_of(a, f->best_path, f->chosen_path);
    atros_scores *meanings = NEW(a, atros_scores, f->found.count);
    EACH(hypothesis, h, f->found) meanings[e->meaning_count++] = h->scores;
    e->meanings = meanings;
    e->horizon = f->lattice ? fmin(fmin(options->beam, options->word_beam), options->lattice_beam) : 0;
    e->support = f->found.items->result.confidence;
    return e;
}

/* Each keeps its meaning unless the task forbids that. At full sensitivity even no confidence is enough. */
static readings judged(const path_reader *r, const findings *f, const atros_evidence *e) {
    const atros_calibration *c = &r->bundle->calibration;
    double scale = c->posterior_scale;
    double confidence = atros_in_task(c, e) * atros_posterior(e->meanings, e->meaning_count, scale, e->horizon);
    if (r->bundle->words_only) {
        scale = f->lattice ? 1 / f->lattice->words.language_weight : 1;
        confidence = speech_confidence(c, f->chosen_path);
    }
    readings results = with_confidences(r->a, f->found, scale, confidence);
    EACH(reading, each, results) {
        if (!each->accepted) *each = rejected(*each, each->reason);
        each->accepted &= accepts(r->bundle, each->confidence);
        if (each->accepted) each->reason = NULL;
    }
    return results;
}

/* Either other meanings have taken much of the probability, or none of them fits. */
static const char *why_in_doubt(arena *a, readings results) {
    double others = 0;
    for (int32_t i = 1; i < results.count; i++) others += results.items[i].confidence;
    if (!(others >= NOTABLE_DOUBT)) return "the sound does not fit these words well enough";
    if (same(results.items[1].text, results.items[0].text)) return atros_ambiguous;
    return format(a, "it could also have been '%s'", results.items[1].text);
}

/* A polite phrase is left out of the text, and is speech all the same. */
static bool has_aside(const path_reader *r, segments path) {
    EACH(segment, s, path)
        if (s->end->arc != ATROS_NONE && is_aside(word_of(&r->bundle->space->network.transducer, s->end->label)))
            return true;
    return false;
}

static reading verdict_on(const path_reader *r, const findings *f, const atros_options *options) {
    reading best = f->found.items->result;
    bool is_speech = best.words.count && r->audio.has_syllable;
    if (!is_speech || !f->is_complete) {
        bool has_begun = is_speech || (r->audio.has_syllable && has_aside(r, f->best_path));
        best.confidence = 0;
        return rejected(best, has_begun ? "no sentence was completed" : NO_SPEECH);
    }
    const atros_evidence *evidence = weigh_findings(r->a, f, options);
    readings results = judged(r, f, evidence);
    reading verdict = *results.items;
    if (!verdict.accepted) verdict = rejected(verdict, verdict.reason ? verdict.reason : why_in_doubt(r->a, results));
    EACH(reading, each, results)
        if (verdict.alternatives.count < r->bundle->nbest && (each == results.items || !each->reason))
            PUSH(r->a, verdict.alternatives, *each);
    if (f->lattice && !best.reason) verdict.extras.evidence = evidence;
    return verdict;
}

static const atros_word_lattice *in_seconds(const path_reader *r, const atros_word_lattice *in_frames) {
    atros_word_lattice *l = NEW(r->a, atros_word_lattice, 1);
    double *times = NEW(r->a, double, in_frames->nodes);
    for (int32_t node = 0; node < in_frames->nodes; node++) times[node] = seconds_at(r, in_frames->times[node]);
    *l = *in_frames;
    l->times = times;
    return l;
}

static reading with_progress(const path_reader *r, atros_decoder *decoder, reading result) {
    atros_counters *counters = NEW(r->a, atros_counters, 1);
    *counters = atros_decoder_counters(decoder);
    result.extras.counters = counters;
    result.start = r->audio.start;
    result.duration = r->audio.duration;
    return result;
}

reading final_result(const path_reader *r, atros_decoder *decoder) {
    if (r->bundle->spotting) return with_progress(r, decoder, spotted_keywords(r, decoder, true));
    findings f = findings_of(r, decoder);
    reading result = verdict_on(r, &f, &decoder_space(decoder)->options);
    result.is_incomplete = !f.is_complete;
    if (f.lattice) result.extras.lattice = in_seconds(r, &f.lattice->words);
    return with_progress(r, decoder, result);
}

reading partial_result(const path_reader *r, atros_decoder *decoder) {
    if (r->bundle->spotting) return with_progress(r, decoder, spotted_keywords(r, decoder, false));
    segments path = best_segments(r->a, decoder, false, NULL);
    sentence said = sentence_of_path(r, path);
    meaning m = interpret_sentence(r->a, &r->bundle->semantics, &said);
    reading result = reading_of(r->a, said.words, &m, false);
    result.confidence = voice_confidence(&r->bundle->calibration, path);
    result.is_incomplete = true;
    return with_progress(r, decoder, result);
}

atros_result *atros_result_of(const atros_bundle *bundle, atros_decoder *decoder, atros_audio_info audio,
                              atros_error *error) {
    arena *a = arena_new();
    if (!a) return give_up(a, error);
    if (setjmp(a->escape)) return give_up(a, error);
    return handed_over(a, (reading[]){final_result(&(path_reader){a, bundle, audio}, decoder)});
}

static reading bare_evidence(arena *a, atros_decoder *decoder) {
    segments path = best_segments(a, decoder, true, NULL);
    const searched_lattice *lattice = lattice_of(a, decoder);
    if (!lattice) return (reading){.text = ""};
    add_posteriors(a, lattice, path);
    return (reading){.text = "", .extras = {.lattice = &lattice->words, .evidence = evidence_of(a, path, path)}};
}

atros_result *atros_evidence_of(atros_decoder *decoder, atros_error *error) {
    arena *a = arena_new();
    if (!a) return give_up(a, error);
    if (setjmp(a->escape)) return give_up(a, error);
    return handed_over(a, (reading[]){bare_evidence(a, decoder)});
}

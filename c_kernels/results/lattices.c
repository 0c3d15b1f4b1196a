#include "results/lattices.h"

#include "search/decoder.h"

/* Gives each distinct string a number. */
typedef struct {
    table *numbers;
    integers starts;
    text_buffer text;
} numbering;

static int32_t number_of(arena *a, numbering *n, const char *text) {
    if (!*text && n->starts.count) return 0;
    bool is_new;
    int32_t number = table_find(n->numbers, &(key){.low = hash_text(0, text)}, &is_new);
    if (is_new) PUSH(a, n->starts, n->text.count);
    if (is_new) add_bytes(a, &n->text, text, strlen(text) + 1);
    return number;
}

static numbering numbering_new(arena *a) {
    numbering n = {.numbers = arena_table(a, sizeof(key))};
    number_of(a, &n, "");
    return n;
}

static atros_strings strings_of(const numbering *n) {
    return (atros_strings){n->starts.count, n->starts.items, n->text.items};
}

static atros_word_lattice words_of_links(arena *a, const atros_network *network, const atros_link *links,
                                         int32_t count) {
    const atros_transducer *t = &network->transducer;
    int32_t nodes = links[count - 1].target + 1;
    double *frames = NEW(a, double, nodes);
    int32_t *source = NEW(a, int32_t, count), *target = NEW(a, int32_t, count);
    int32_t *word = NEW(a, int32_t, count), *output = NEW(a, int32_t, count);
    float *acoustic = NEW(a, float, count), *language = NEW(a, float, count);
    numbering words = numbering_new(a), outputs = numbering_new(a);
    for (int32_t i = 0; i < count; i++) {
        const atros_link *link = &links[i];
        frames[link->target] = link->frame;
        source[i] = link->source, target[i] = link->target;
        acoustic[i] = link->acoustic, language[i] = link->language;
        const char *text = link->arc != ATROS_NONE && link->frame > frames[link->source] ? word_of(t, link->label) : "";
        word[i] = same(text, ANY_PHONE) || is_aside(text) ? 0 : number_of(a, &words, text);
        output[i] = number_of(a, &outputs, output_of(t, link->arc));
    }
    return (atros_word_lattice){nodes, count, frames, source, target, word, output, acoustic, language,
                                strings_of(&words), strings_of(&outputs), fmax(network->language_weight, 1e-3)};
}

double *path_totals(arena *a, const atros_word_lattice *l, bool best_only, bool backward) {
    double *totals = NEW(a, double, l->nodes);
    for (int32_t node = 0; node < l->nodes; node++)
        totals[node] = node == (backward ? l->nodes - 1 : 0) ? 0 : -INFINITY;
    const int32_t *from = backward ? l->target : l->source, *to = backward ? l->source : l->target;
    for (int32_t i = 0; i < l->links; i++) {
        int32_t link = backward ? l->links - 1 - i : i;
        atros_path_totals(from + link, to + link, (double[]){link_score(l, link)}, 1, best_only, totals);
    }
    return totals;
}

const searched_lattice *lattice_of(arena *a, atros_decoder *decoder) {
    atros_lattice found;
    need(a, atros_decoder_lattice(decoder, &found));
    int32_t count = found.link_count;
    if (!count) return NULL;
    atros_link *links = NEW(a, atros_link, count);
    for (int32_t i = 0; i < count; i++) links[i] = found.links[count - 1 - i];

    const atros_network *network = &decoder_space(decoder)->network;
    atros_word_lattice l = words_of_links(a, network, links, count);
    double *before = path_totals(a, &l, false, false), *after = path_totals(a, &l, false, true);
    double *posteriors = NEW(a, double, count);
    for (int32_t i = 0; i < count; i++)
        posteriors[i] = exp(before[l.source[i]] + link_score(&l, i) + after[l.target[i]] - before[l.nodes - 1]);
    searched_lattice *whole = NEW(a, searched_lattice, 1);
    *whole = (searched_lattice){l, &network->transducer, links, posteriors};
    return whole;
}

segments segments_of_links(arena *a, const searched_lattice *l, integers links) {
    atros_backpointer *path = NEW(a, atros_backpointer, links.count);
    double score = 0, backing_off = 0; /* a link pays for that after its word, and a backpointer for that before it */
    for (int32_t i = 0; i < links.count; i++) {
        const atros_link *link = &l->records[links.items[i]];
        double own = link->arc == ATROS_NONE ? 0 : l->transducer->weight[link->arc];
        double language = l->words.language_weight * (own + backing_off);
        backing_off = link->language - own;
        score += language + link->acoustic;
        path[i] = (atros_backpointer){
            .frame = link->frame, .label = link->label, .arc = link->arc, .phone = ATROS_NONE, .hmm = ATROS_NONE,
            .weight = (float)(language + link->penalty), .score = score, .phone_loop = link->phone_loop,
            .silence = link->silence};
    }
    return segments_of(a, l->transducer, path, links.count);
}

/* Sets the word's posterior, and returns the logarithm of the number of words in its place, itself included. */
static double weigh_word(const searched_lattice *whole, segment *s, const segment **last_seen_in) {
    const atros_word_lattice *l = &whole->words;
    int32_t own = l->words.count - 1, competitors = 1;
    while (own && !same(string_at(&l->words, own), word_of(whole->transducer, s->end->label))) own--;
    last_seen_in[own] = s;
    double middle = (s->before->frame + s->end->frame) / 2.0, posterior = 0;
    for (int32_t i = 0; i < l->links; i++) {
        double start = l->times[l->source[i]], end = l->times[l->target[i]];
        if (!(start < s->end->frame && end > s->before->frame && start < end)) continue;
        if (l->word[i] == own && start <= middle && middle < end) posterior += whole->posteriors[i];
        competitors += last_seen_in[l->word[i]] != s;
        last_seen_in[l->word[i]] = s;
    }
    s->posterior = fmin(posterior, 1);
    return log(competitors);
}

void add_posteriors(arena *a, const searched_lattice *l, segments path) {
    const segment **last_seen_in = NEW(a, const segment *, l->words.words.count);
    LIST(double) densities = {0};
    EACH(segment, s, path)
        if (is_spoken_word(s)) PUSH(a, densities, weigh_word(l, s, last_seen_in));
    int32_t place = 0;
    EACH(segment, s, path) {
        if (!is_spoken_word(s)) continue;
        s->density =
            (densities.items[place - (place > 0)] + densities.items[place + (place + 1 < densities.count)]) / 2;
        place++;
    }
}

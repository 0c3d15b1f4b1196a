/* The tokens of a translation, with its slots in their places, and the sentence that they make. */
#include "base/json.h"
#include "results/reading.h"

/* Each mark stands between spaces. */
static const char CLINGS_LEFT[] =
    " . , ; : ! ? % ) ] } \xC2\xBB \xE2\x80\x9D \xE2\x80\xA6 \xE2\x80\x99 ... "; /* » ” … ’ */
static const char CLINGS_RIGHT[] =
    " ( [ { $ \xC2\xBF \xC2\xA1 \xC2\xAB \xE2\x80\x9C \xC2\xA3 \xE2\x80\x98 "; /* ¿ ¡ « “ £ ‘ */
static const char OPENS_QUESTION[] = "\xC2\xBF", OPENS_EXCLAMATION[] = "\xC2\xA1";

/* "12.50 USD", or NULL if the value is not money. */
static const char *money_text(arena *a, const char *json) {
    static const char AMOUNT[] = "{\"amount\": ", CURRENCY[] = ", \"currency\": ";
    decimal amount;
    const char *rest = starts_with(json, AMOUNT) ? read_decimal(json + strlen(AMOUNT), &amount) : NULL;
    if (!rest || !starts_with(rest, CURRENCY) || !ends_with(rest, "}")) return NULL;
    rest += strlen(CURRENCY);
    const char *currency = json_unquoted(a, copied(a, rest, strlen(rest) - 1));
    const char *number = decimal_text(a, nearest_decimal(rint(100 * decimal_value(amount)) / 100));
    const char *point = strchr(number, '.');
    return format(a, "%s%s %s", number, point && !point[2] ? "0" : "", currency ? currency : "");
}

static const char *written_value(arena *a, const entity *e) {
    if (*e->json != '{') return e->value;
    const char *money = money_text(a, e->json);
    return money ? money : e->text; /* a wildcard has only times */
}

/* A token with no sources of its own comes from all the words of its slot, if it is in one. */
static void add_token(arena *a, aligned_tokens *tokens, said_words words, const translation_part *part, const span *s) {
    aligned_token added = {part->text, .copied = part->kind == COPY};
    EACH(int32_t, source, part->sources)
        if (*source >= 0 && *source < words.count) PUSH(a, added.sources, *source);
    for (int32_t source = s ? s->first : 0; s && !part->sources.count && source < s->last && source < words.count;
         source++)
        PUSH(a, added.sources, source);
    if (added.copied && added.sources.count) added.token = words.items[*added.sources.items].text;
    PUSH(a, *tokens, added);
}

static void place_slot(arena *a, aligned_tokens *tokens, said_words words, const span *s) {
    EACH(translation_part, part, s->translation) add_token(a, tokens, words, part, s);
    if (s->translation.count) return;
    entity e = entity_of(a, words, s);
    texts value = split(a, written_value(a, &e), ' ');
    EACH(const char *, text, value) add_token(a, tokens, words, &(translation_part){TARGET, *text, {0}, 0}, s);
}

/* The earliest slot of this name that has something to give, and has not been placed yet. */
static int32_t waiting_slot(arena *a, said_words words, const meaning *m, const bool *is_placed, const char *name) {
    for (int32_t i = 0; i < m->spans.count; i++) {
        const span *s = &m->spans.items[i];
        if (!is_placed[i] && same(s->slot, name) && (s->translation.count || *entity_of(a, words, s).value)) return i;
    }
    return ATROS_NONE;
}

static aligned_tokens tokens_of(arena *a, said_words words, const meaning *m) {
    aligned_tokens tokens = {0};
    bool *is_placed = NEW(a, bool, m->spans.count);
    for (int64_t i = 0; i < m->translation.count; i++) {
        const translation_part *part = &m->translation.items[i];
        if (part->kind == TARGET || part->kind == COPY) {
            add_token(a, &tokens, words, part, NULL);
            continue;
        }
        int32_t slot = waiting_slot(a, words, m, is_placed, part->text);
        if (part->kind == SKIP && slot == ATROS_NONE && part->skipped > 0) i += part->skipped;
        if (part->kind == SKIP || slot == ATROS_NONE) continue;
        is_placed[slot] = true;
        place_slot(a, &tokens, words, &m->spans.items[slot]);
    }
    return tokens;
}

/* The partners take the place of a full stop. */
static void close_marks(arena *a, aligned_tokens *tokens) {
    texts awaited = {0};
    EACH(aligned_token, t, *tokens) {
        if (same(t->token, OPENS_QUESTION)) PUSH(a, awaited, "?");
        if (same(t->token, OPENS_EXCLAMATION)) PUSH(a, awaited, "!");
        int32_t closed = 0;
        while (closed < awaited.count && !same(awaited.items[closed], t->token)) closed++;
        if (closed == awaited.count) continue;
        awaited.count--;
        memmove(awaited.items + closed, awaited.items + closed + 1, (size_t)(awaited.count - closed) * sizeof(char *));
    }
    if (awaited.count && same(LAST(*tokens)->token, ".")) tokens->count--;
    while (awaited.count) PUSH(a, *tokens, (aligned_token){.token = awaited.items[--awaited.count]});
}

static bool is_repeated_later(aligned_tokens tokens, const aligned_token *t) {
    for (const aligned_token *later = t + 1; later < tokens.items + tokens.count; later++)
        if (same(later->token, t->token)) return true;
    return false;
}

/* Puts spaces between the tokens where people do. */
static const char *sentence_of(arena *a, aligned_tokens tokens) {
    text_buffer text = {0};
    bool is_glued = true, is_open[2] = {false, false};
    EACH(aligned_token, t, tokens) {
        const char *spaced = format(a, " %s ", t->token);
        bool clings_left = strstr(CLINGS_LEFT, spaced), clings_right = strstr(CLINGS_RIGHT, spaced);
        bool is_double = same(t->token, "\"");
        if (is_double || same(t->token, "'")) { /* an apostrophe that nothing closes ends a word: "the guests' keys" */
            clings_right = is_open[is_double] = !is_open[is_double] && (is_double || is_repeated_later(tokens, t));
            clings_left = !clings_right;
        }
        if (!is_glued && !clings_left) add_text(a, &text, " ");
        add_text(a, &text, t->token);
        is_glued = clings_right;
    }
    return buffer_text(&text);
}

void translate(arena *a, said_words words, const meaning *m, bool is_whole, understanding *understood) {
    if (!m->translation.count) return;
    understood->alignment = tokens_of(a, words, m);
    if (is_whole) close_marks(a, &understood->alignment);
    understood->translation = sentence_of(a, understood->alignment);
}

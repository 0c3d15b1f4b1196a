/* JSON's strings and numbers, written as Python writes them. */
#ifndef ATROS_JSON_H
#define ATROS_JSON_H

#include "base/text.h"

const char *json_string(arena *a, const char *text); /* null for NULL */
const char *json_number(arena *a, double number);    /* null unless it is finite */
const char *json_list(arena *a, texts items);
/* The text that a JSON string stands for, or NULL if it is none. */
const char *json_unquoted(arena *a, const char *json);
bool is_json(const char *text);

static inline const char *json_flag(bool flag) { return flag ? "true" : "false"; }

#endif

// A recursive JSON reader and a backtracking pattern matcher.
#include "common.h"

typedef struct {
  const char *at, *end;
  uint32_t digest;
  int depth;
} Reader;

static const char document[] =
    "{\"device\": \"pump-7\", \"enabled\": true, \"limits\": {\"low\": -1250, \"high\": 98000, \"unit\": \"mbar\\n\"},"
    " \"samples\": [12, 340, 5600, 78, -9, 1011, 121314, 0, 15, 1617], \"owner\": null,"
    " \"alarms\": [{\"id\": 17, \"text\": \"over \\\"pressure\\\"\", \"latched\": false}, {\"id\": 4, \"text\": \"dry run\", \"latched\": true}]}";
const char *patterns[] = {"\"t.*t\": \"d", "[0-9][0-9]*, -", "la.c*hed\": t", "^{\"x", "true}.}$"};

static int peek(Reader *r) {
  while (r->at < r->end && (*r->at == ' ' || *r->at == '\n' || *r->at == '\t')) r->at++;
  return r->at < r->end ? *r->at : -1;
}

static int accept(Reader *r, char c) { return peek(r) == c ? (r->at++, 1) : 0; }

static int word(Reader *r, const char *text) {
  for (; *text; text++)
    if (r->at == r->end || *r->at++ != *text) return 0;
  return 1;
}

static int string(Reader *r) {
  if (!accept(r, '"')) return 0;
  for (; r->at < r->end && *r->at != '"'; r->at++) {
    char c = *r->at;
    if (c == '\\') c = *++r->at == 'n' ? '\n' : *r->at;
    r->digest = mix(r->digest, c);
  }
  return accept(r, '"');
}

int value(Reader *r) {
  switch (peek(r)) {
    case '{':
    case '[': {
      char close = *r->at++ + 2;
      if (++r->depth > 16) return 0;
      do {
        if ((close == '}' && !(string(r) && accept(r, ':'))) || !value(r)) return 0;
      } while (accept(r, ','));
      r->depth--;
      return accept(r, close);
    }
    case '"': return string(r);
    case 't': return word(r, "true");
    case 'f': return word(r, "false");
    case 'n': return word(r, "null");
    default: {
      int32_t sign = accept(r, '-') ? -1 : 1, number = 0, digits = 0;
      for (; r->at < r->end && *r->at >= '0' && *r->at <= '9'; digits++) number = number * 10 + *r->at++ - '0';
      r->digest = mix(r->digest, sign * number);
      return digits > 0;
    }
  }
}

static int fits(const char *pattern, char c) {
  if (*pattern == '[') return c >= pattern[1] && c <= pattern[3];
  return c && (*pattern == '.' || *pattern == c);
}

int match_here(const char *pattern, const char *text) {
  if (!*pattern) return 1;
  if (*pattern == '$' && !pattern[1]) return !*text;
  const char *rest = pattern + (*pattern == '[' ? 5 : 1);
  if (*rest != '*') return fits(pattern, *text) && match_here(rest, text + 1);
  do {
    if (match_here(rest + 1, text)) return 1;
  } while (fits(pattern, *text++));
  return 0;
}

int match(const char *pattern, const char *text) {
  if (*pattern == '^') return match_here(pattern + 1, text) - 1;
  for (const char *at = text; *at; at++)
    if (match_here(pattern, at)) return at - text;
  return -1;
}

uint32_t run(uint32_t rounds) {
  uint32_t digest = 0;
  while (rounds--) {
    for (int i = 0; i < 4; i++) {
      Reader reader = {document, document + strlen(document) - (i & rounds & 1), digest, 0};
      digest = value(&reader) + reader.digest;
    }
    for (int i = 0; i < COUNT(patterns); i++) digest = mix(digest, match(patterns[i], document));
  }
  return digest;
}

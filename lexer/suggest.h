/* "Did you mean ...?" */
#ifndef DDEC_SUGGEST_H
#define DDEC_SUGGEST_H

/* The candidate that `word` is most likely a slip for, or NULL if none is close. */
const char *suggest_nearest(const char *word, const char *const *candidates, int count);

#endif

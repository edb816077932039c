// Integer matrices: a product, a transpose, shortest paths and elimination.
#include "common.h"

enum { n = 14 };
typedef int32_t Matrix[n][n];
static Matrix a, b, c;

void multiply(Matrix x, Matrix y, Matrix out) {
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) {
      out[i][j] = 0;
      for (int k = 0; k < n; k++) out[i][j] += x[i][k] * y[k][j];
    }
}

void transpose(Matrix m, int size) {
  for (int i = 0; i < size; i++)
    for (int j = 0; j < i; j++) {
      int32_t t = m[i][j];
      m[i][j] = m[j][i], m[j][i] = t;
    }
}

void shortest_paths(Matrix d, int size) {
  for (int k = 0; k < size; k++)
    for (int i = 0; i < size; i++)
      for (int j = 0; j < size; j++)
        if (d[i][k] + d[k][j] < d[i][j]) d[i][j] = d[i][k] + d[k][j];
}

void eliminate(int size) {
  for (int i = 0; i < size; i++)
    for (int j = i + 1; j < size; j++) {
      int32_t factor = c[j][i] / (c[i][i] | 1);
      for (int k = i; k < size; k++) c[j][k] = (c[j][k] - factor * c[i][k]) & 0x7fff;
    }
}

uint32_t run(uint32_t rounds) {
  uint32_t digest = 0;
  while (rounds--) {
    int size = n - (rounds & 1);
    for (int i = 0; i < n; i++)
      for (int j = 0; j < n; j++) a[i][j] = next_random() & 31, b[i][j] = next_random() & 63;
    multiply(a, b, c);
    transpose(c, size);
    shortest_paths(b, size);
    eliminate(size);
    for (int i = 0; i < n; i++) digest = mix(digest, c[i][n - 1] + b[3][i]);
  }
  return digest;
}

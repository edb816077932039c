// Double precision, in software on this core: a Kalman filter and running statistics.
#include <math.h>

#include "common.h"

typedef struct {
  double x[3], p[3][3];
} Filter;

static const double motion[3][3] = {{1, 0.1, 0.005}, {0, 1, 0.1}, {0, 0, 0.98}};
static double residuals[40];

void predict(Filter *f) {
  double x[3], t[3][3];
  for (int i = 0; i < 3; i++) {
    x[i] = 0;
    for (int j = 0; j < 3; j++) {
      x[i] += motion[i][j] * f->x[j];
      t[i][j] = 0;
      for (int k = 0; k < 3; k++) t[i][j] += motion[i][k] * f->p[k][j];
    }
  }
  for (int i = 0; i < 3; i++) {
    f->x[i] = x[i];
    for (int j = 0; j < 3; j++) {
      f->p[i][j] = i == j ? 0.013 : 0;
      for (int k = 0; k < 3; k++) f->p[i][j] += t[i][k] * motion[j][k];
    }
  }
}

double correct(Filter *f, double measured) {
  double residual = measured - f->x[0], spread = f->p[0][0] + 0.37;
  double first[3] = {f->p[0][0], f->p[0][1], f->p[0][2]};
  for (int i = 0; i < 3; i++) {
    double gain = f->p[i][0] / spread;
    f->x[i] += gain * residual;
    for (int j = 0; j < 3; j++) f->p[i][j] -= gain * first[j];
  }
  return fabs(residual) > 3 * sqrt(spread) ? 0 : residual;
}

uint32_t run(uint32_t rounds) {
  uint32_t digest = 0;
  Filter filter = {{0, 1, 0}, {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  while (rounds--) {
    double sum = 0, squares = 0;
    for (int i = 0; i < 8; i++) {
      predict(&filter);
      residuals[i] = correct(&filter, (int)(next_random() % 1000) / 700.0);
    }
    for (int i = 0; i < COUNT(residuals); i++) sum += residuals[i % 8], squares += residuals[i % 8] * residuals[i % 8];
    digest = mix(digest, (int32_t)(1e6 * sqrt(squares / 40 - sum * sum / 1600)));
  }
  return digest;
}

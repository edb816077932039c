/* Small, for its DWARF and as a driver. */
int total = 3;

static inline int twice(int n) { return n + n; }

void _start(void) {
  for (int i = 0; i < total; i++)
    total -= twice(i);
}

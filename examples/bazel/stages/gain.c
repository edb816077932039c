int env__gain(const void *caller) {
  (void)caller;
  return 6;
}

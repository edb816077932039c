// The same three files link as one module, or with -DCOMPONENT as a component each.
#include <stdint.h>

#ifdef COMPONENT
#define GIVES(interface, name) __attribute__((export_name("bench:split/" interface "#" name)))
#define TAKES(interface, name) __attribute__((import_module("bench:split/" interface), import_name(name)))
#else
#define GIVES(interface, name)
#define TAKES(interface, name)
#endif

#define CHANNELS 4

/* Marks what Python may call. Everything else is hidden, by a flag in hatch_build.py. */
#ifndef EXPORT_H
#define EXPORT_H

#define EXPORT __attribute__((visibility("default")))

#endif

#pragma once

#include <pthread.h>

// As pthread_create, with as much stack as the main thread usually has. Signals are left to the
// caller's thread.
int thread_start(pthread_t *thread, void *(*run)(void *), void *context);

// The distributions that have a least and a greatest value.
#include "model/laws/laws.h"

#include <math.h>

// uniform (min, max)

static double uniform_mean(Parameters p) {
    return (p[0] + p[1]) / 2;
}

static double uniform_sd(Parameters p) {
    return (p[1] - p[0]) / sqrt(12);
}

static double uniform_density(Parameters p, double t) {
    (void)t;
    return 1 / (p[1] - p[0]);
}

static double uniform_tail(Parameters p, double t, bool upper) {
    return (upper ? p[1] - t : t - p[0]) / (p[1] - p[0]);
}

static double uniform_quantile(Parameters p, double share) {
    return p[0] + share * (p[1] - p[0]);
}

const Law uniform_law = {
    .mean = uniform_mean,
    .sd = uniform_sd,
    .density = uniform_density,
    .tail = uniform_tail,
    .quantile = uniform_quantile,
};

// triangular (min, mode, max)

static double triangular_mean(Parameters p) {
    return (p[0] + p[1] + p[2]) / 3;
}

static double triangular_sd(Parameters p) {
    double rise = p[1] - p[0];
    double fall = p[2] - p[1];
    return sqrt((rise * rise + rise * fall + fall * fall) / 18);
}

static double triangular_density(Parameters p, double t) {
    double height = t < p[1]   ? (t - p[0]) / (p[1] - p[0])
                    : t > p[1] ? (p[2] - t) / (p[2] - p[1])
                               : 1;
    return 2 * height / (p[2] - p[0]);
}

// The tail away from the mode is a triangle; the other is a trapezium and a triangle.
static double triangular_tail(Parameters p, double t, bool upper) {
    double height = triangular_density(p, t);
    double to_end = upper ? p[2] - t : t - p[0];
    double to_mode = upper ? p[1] - t : t - p[1];
    if (to_mode <= 0)
        return height * to_end / 2;
    return height * to_mode / 2 + to_end / (p[2] - p[0]);
}

static double triangular_quantile(Parameters p, double share) {
    double width = p[2] - p[0];
    return share * width < p[1] - p[0] ? p[0] + sqrt(share * width * (p[1] - p[0]))
                                       : p[2] - sqrt((1 - share) * width * (p[2] - p[1]));
}

const Law triangular_law = {
    .mean = triangular_mean,
    .sd = triangular_sd,
    .density = triangular_density,
    .tail = triangular_tail,
    .quantile = triangular_quantile,
};

// loguniform (min, max)

static double loguniform_mean(Parameters p) {
    return (p[1] - p[0]) / log(p[1] / p[0]);
}

static double loguniform_sd(Parameters p) {
    double mean = loguniform_mean(p);
    return sqrt(fmax(mean * (uniform_mean(p) - mean), 0));
}

static double loguniform_density(Parameters p, double t) {
    return 1 / (t * log(p[1] / p[0]));
}

static double loguniform_tail(Parameters p, double t, bool upper) {
    return log(upper ? p[1] / t : t / p[0]) / log(p[1] / p[0]);
}

static double loguniform_quantile(Parameters p, double share) {
    return fmin(p[0] * pow(p[1] / p[0], share), p[1]);
}

const Law loguniform_law = {
    .mean = loguniform_mean,
    .sd = loguniform_sd,
    .density = loguniform_density,
    .tail = loguniform_tail,
    .quantile = loguniform_quantile,
};

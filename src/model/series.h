// Power series for differences that would cancel. The macros serve doubles and vectors alike.
// In each, the terms left out come to under 1e-16 of the sum.
#pragma once

#define EXP_REST_LIMIT 0.25
#define LOG_REST_LIMIT 0.125

// (exp(-x) - 1 + x)/x^2 = sum of (-x)^k/(k + 2)!
#define EXP_REST(x)                                                                                \
    ((1.0 / 2 - (x) * (1.0 / 6)) + (x) * (x) *                                                     \
                                       ((1.0 / 24 - (x) * (1.0 / 120)) +                           \
                                        (x) * (x) *                                                \
                                            ((1.0 / 720 - (x) * (1.0 / 5040)) +                    \
                                             (x) * (x) *                                           \
                                                 ((1.0 / 40320 - (x) * (1.0 / 362880)) +           \
                                                  (x) * (x) *                                      \
                                                      ((1.0 / 3628800 - (x) * (1.0 / 39916800)) +  \
                                                       (x) * (x) * (1.0 / 479001600))))))

// (x - log(1 + x))/x^2, from log(1 + x) = 2 atanh(z) with z = x/(2 + x): it is
// (1 - z)/2 * (1 - z(1 - z) * sum of z^(2k)/(2k + 3)). Here z^2 < 1/289.
#define LOG_REST(z)                                                                                \
    ((1 - (z)) * 0.5 *                                                                             \
     (1 -                                                                                          \
      (z) * (1 - (z)) *                                                                            \
          (1.0 / 3 +                                                                               \
           (z) * (z) *                                                                             \
               (1.0 / 5 +                                                                          \
                (z) * (z) *                                                                        \
                    (1.0 / 7 +                                                                     \
                     (z) * (z) * (1.0 / 9 + (z) * (z) * (1.0 / 11 + (z) * (z) * (1.0 / 13))))))))

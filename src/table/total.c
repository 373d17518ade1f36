#include "table/total.h"

#include <math.h>

static const char SUMS[] = " total totals total: grand_total subtotal sum sum: summe gesamt somme "
                           "suma soma totale totaal ";
static const char MEANS[] = " average average: avg mean mean: mittelwert moyenne media promedio ";

static const double ROUNDING = 0.01; // a sheet adds its full values and saves rounded ones

static bool check_label(const Sheet *sheet, const char *labels, Error *error) {
    char quoted[SHEET_QUOTED_SIZE];
    for (size_t i = 0; i < sheet->column_count; i++) {
        Field field = sheet->row.fields[i];
        if (*field.text >= 'A' && header_is_one_of(field.text, labels))
            return sheet_error(sheet, i, error,
                               "%s sums up the rows above it and is not data; delete this row",
                               sheet_quote(field.text, quoted));
    }
    return true;
}

static bool is_near(double value, double wanted) {
    return fabs(value - wanted) < ROUNDING * fabs(value);
}

bool total_add(Total *total, const Sheet *sheet, double value, bool means, Error *error) {
    if (total->count >= 2 && is_near(value, total->sum) && !check_label(sheet, SUMS, error))
        return false;
    if (total->count >= 2 && means && is_near(value, total->sum / (double)total->count) &&
        !check_label(sheet, MEANS, error))
        return false;
    total->sum += value;
    total->count++;
    return true;
}

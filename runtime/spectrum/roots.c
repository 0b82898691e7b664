/* The rightmost roots. Estimates are refined, and the roots to the right of a line are counted.
 * While the count is higher, lines are bisected towards the missing roots, and the places where
 * a line passes near one give new estimates. */
#include <stdlib.h>

#include "runtime/base/numbers.h"
#include "runtime/spectrum/blocks.h"
#include "runtime/spectrum/bounds.h"

#include "runtime/spectrum/refine.h"
#include "runtime/spectrum/spectrum.h"

/* Relative to |lambda|: the least distance of a shift from a root, and between two lines. */
static const double CLOSEST_SHIFT = 1e-13, CLOSEST_LINES = 1e-14;
/* Relative to its distance from the first of them, an estimate this near a known root is that root.
 */
static const double SAME_ESTIMATE = 1e-6;
/* Times 1/delay: how far lines stay from the essential spectrum, where roots crowd without end. */
static const double ESSENTIAL_MARGIN = 1e-3;

typedef LIST(struct root) characteristic_roots;

struct root_search {
    struct arena *arena;
    const struct linearisation *block;
    struct refiner refiner;
    struct counter *counter;
    int wanted;
    double longest_delay;
    double floor;            /* no line is drawn left of this */
    LIST(struct root) found; /* rightmost first, imaginary parts not negative */
    double confirmed;        /* all roots right of this have been found */
    double short_line;       /* some right of this have not; minus infinity if unknown */
    int short_count;
};

static bool is_large(const struct root_search *search) {
    return search->block->size > LARGEST_SMALL_MATRIX;
}

static bool is_known(const struct root_search *search, double complex value, double reach) {
    for (int i = 0; i < search->found.count; i++) {
        const struct root *known = &search->found.items[i];
        const double slack = larger(reach, known->reach);
        if (squared_modulus(known->value - CMPLX(creal(value), fabs(cimag(value)))) <=
            slack * slack)
            return true;
    }
    return false;
}

/* Returns the root that the estimate leads to, new or not; NaN if none. */
static double complex try_estimate(struct root_search *search, double complex estimate) {
    struct root root;
    if (!refine_root(&search->refiner, estimate, &root))
        return NAN;
    if (is_known(search, root.value, 0))
        return root.value;
    if (!refine_multiplicity(&search->refiner, &root))
        return NAN;
    const double height = fabs(cimag(root.value));
    root.value = CMPLX(creal(root.value), height <= root.reach / 2 ? 0 : height);
    if (is_known(search, root.value, root.reach))
        return root.value;
    LIST_PUSH(search->arena, search->found, root);
    int place = search->found.count - 1;
    for (; place > 0 && estimates_order(&root.value, &search->found.items[place - 1].value) < 0;
         place--)
        search->found.items[place] = search->found.items[place - 1];
    search->found.items[place] = root;
    return root.value;
}

struct root_tally {
    int roots;  /* as the argument principle counts them */
    int listed; /* one of each conjugate pair */
};

static struct root_tally found_right_of(const struct root_search *search, double abscissa) {
    struct root_tally tally = {0, 0};
    for (int i = 0; i < search->found.count && creal(search->found.items[i].value) > abscissa;
         i++) {
        const struct root *root = &search->found.items[i];
        tally.listed += root->multiplicity;
        tally.roots += root->multiplicity * (cimag(root->value) == 0 ? 1 : 2);
    }
    return tally;
}

/* The roots of a large model crowd along curves. The root nearest a shift far to the right is
 * near the tip of such a curve, so shifts close in on the tip from the right. */
static void approach_rightmost(struct root_search *search, double complex from, double distance) {
    const int wanted = search->wanted + 3;
    struct estimates near = {0};
    for (int shifts = 0; shifts < 12; shifts++) {
        near = estimates_near(search->arena, search->block, search->refiner.delta, from + distance,
                              wanted);
        const double complex tip = try_estimate(search, near.count ? near.values[0] : from);
        if (near.count < 2 || isnan(creal(tip)))
            break;
        const double spread = modulus(near.values[near.count / 2] - near.values[0]);
        const bool settled = modulus(tip - near.values[0]) < 0.01 * spread && distance < spread;
        from = tip;
        if (settled)
            break;
        distance = larger(smaller(distance, spread) / 16, CLOSEST_SHIFT * modulus(tip));
    }
    for (int i = 1; i < near.count; i++)
        if (!is_known(search, near.values[i],
                      SAME_ESTIMATE * modulus(near.values[i] - near.values[0])))
            try_estimate(search, near.values[i]);
}

static int by_distance(const void *left, const void *right) {
    const struct near_miss *a = left, *b = right;
    return order_of(a->distance, b->distance);
}

/* So many more than are wanted that the line should move before more are looked for. */
static bool is_crowded(const struct root_search *search, int roots) {
    return roots < 0 || roots > 4 * search->wanted + 40;
}

static bool is_short(const struct root_search *search, double abscissa, const struct count *count) {
    return count->outcome != COUNT_DONE || found_right_of(search, abscissa).roots < count->roots;
}

static void refine_near_misses(struct root_search *search, double abscissa, struct count *count) {
    if (count->near_misses.count > 1)
        qsort(count->near_misses.items, (size_t)count->near_misses.count,
              sizeof *count->near_misses.items, by_distance);
    const bool crowded = count->outcome != COUNT_DONE || is_crowded(search, count->roots);
    const struct near_miss *misses = count->near_misses.items;
    const int most = crowded ? 4 : (is_large(search) ? 3 : 20) * (search->wanted + 10);
    for (int i = 0; i < count->near_misses.count && i < most && is_short(search, abscissa, count);
         i++) {
        try_estimate(search, misses[i].lambda + misses[i].distance * CMPLX(0.1, 0.1));
        if (!is_large(search))
            try_estimate(search, misses[i].lambda + misses[i].distance * CMPLX(1.5, 0.5));
    }
    for (int i = 0; is_large(search) && i < count->near_misses.count && i < (crowded ? 2 : 6) &&
                    is_short(search, abscissa, count);
         i++)
        approach_rightmost(search, misses[i].lambda, 4 * misses[i].distance);
    /* The best root so far is nearer the tip than the line is. */
    if (is_large(search) && search->found.count > 0 && is_short(search, abscissa, count))
        approach_rightmost(search, search->found.items[0].value,
                           4 * fabs(creal(search->found.items[0].value) - abscissa));
}

/* In the first gap to the left of the wanted roots; minus infinity while there are too few. */
static double line_below_wanted(const struct root_search *search) {
    int listed = 0;
    for (int i = 0; i < search->found.count; i++) {
        const struct root *root = &search->found.items[i], *next = root + 1;
        listed += root->multiplicity;
        if (listed < search->wanted)
            continue;
        double gap = search->longest_delay > 0 ? 0.2 / search->longest_delay : INFINITY;
        gap = smaller(gap, larger(0.2 * modulus(root->value), 1000 * root->reach));
        if (i + 1 < search->found.count)
            gap = smaller(gap, creal(root->value - next->value));
        if (i + 1 == search->found.count || gap > 4 * (root->reach + next->reach))
            return creal(root->value) - gap / 2;
    }
    return -INFINITY;
}

static double next_line(const struct root_search *search, double *stride) {
    double line = line_below_wanted(search);
    /* A count costs more the further left its line is, and the leftmost roots found so far may lie
     * far beyond the wanted ones. So a line moves left by at most the stride. */
    const int known = search->found.count;
    const bool careful = is_large(search) && search->longest_delay > 0;
    if (line == -INFINITY || careful) {
        const double last = known ? creal(search->found.items[careful ? 0 : known - 1].value) : 0;
        const double furthest = smaller(last, search->confirmed) - *stride;
        if (furthest > line && furthest > search->short_line)
            *stride *= careful ? 1.1 : 1.5;
        line = larger(line, furthest);
    }
    line = larger(line, search->floor);
    if (search->short_line == -INFINITY ||
        (line > search->short_line && !is_crowded(search, search->short_count)))
        return line;
    /* The first bound can be very loose, so the best root so far is tried before the middle. */
    const double best = search->found.count ? creal(search->found.items[0].value) : -INFINITY;
    if (best > search->short_line && best < search->confirmed)
        return larger(line, (search->short_line + best) / 2);
    return smaller((search->short_line + search->confirmed) / 2,
                   search->short_line + *stride + fabs(search->short_line));
}

static struct count count_near(struct root_search *search, double *line) {
    const long most_steps =
        400L * search->wanted + (is_large(search) ? 5000 : 500000 / search->block->size);
    struct count count = counter_count(search->counter, *line, 0, most_steps, search->arena);
    for (int tries = 0; count.outcome == COUNT_ROOT_ON_LINE && tries < 4; tries++) {
        try_estimate(search, CMPLX(*line, sqrt(larger(0, pow(count.stuck_at, 2) - pow(*line, 2)))));
        *line -= pow(100, tries - 6) * larger(count.stuck_at, fabs(search->confirmed));
        count = counter_count(search->counter, *line, 0, most_steps, search->arena);
    }
    return count;
}

static bool is_finished(const struct root_search *search) {
    const struct root_tally tally = found_right_of(search, search->confirmed);
    return tally.listed >= search->wanted || search->confirmed <= search->floor ||
           (search->longest_delay == 0 && tally.roots == search->block->size);
}

static bool confirm(struct root_search *search, double radius) {
    double stride = search->longest_delay > 0 ? 0.5 / search->longest_delay : radius / 16;
    int overlong = 0;
    for (int lines = 0; lines < 300 && overlong < 12 && !is_finished(search); lines++) {
        double line = next_line(search, &stride);
        struct count count = count_near(search, &line);
        overlong += count.outcome != COUNT_DONE;
        refine_near_misses(search, line, &count);
        const int found = found_right_of(search, line).roots;
        if (count.outcome == COUNT_DONE && found > count.roots)
            return false;
        if (count.outcome == COUNT_DONE && found == count.roots) {
            search->confirmed = smaller(search->confirmed, line);
        } else {
            search->short_line = line;
            search->short_count = count.outcome == COUNT_DONE ? count.roots : -1;
        }
        if (found_right_of(search, search->short_line).roots == search->short_count) {
            search->confirmed = smaller(search->confirmed, search->short_line);
            search->short_line = -INFINITY;
            search->short_count = -1;
        }
        if (search->confirmed - search->short_line < CLOSEST_LINES * fabs(search->confirmed))
            break;
    }
    return is_finished(search);
}

/* Whether the delayed terms drop out of det Delta, which then has finitely many roots. They are
 * scaled up to the size of the others, and the determinant is compared with and without them. */
static bool delays_cancel(struct arena *arena, const struct linearisation *block, double radius) {
    const double weakest = 1e-6 * radius, rounding = 1e-14;
    struct linearisation probe = *block;
    probe.coefficients = ARENA_NEW(arena, double, block->term_count);
    probe.delays = ARENA_NEW(arena, double, block->delay_count);
    for (int k = 1; k < block->delay_count; k++)
        probe.delays[k] = block->delays[k] / block->delays[block->delay_count - 1] / radius;
    for (int k = 0; k < block->term_count; k++)
        probe.coefficients[k] = block->terms[k].delay ? block->coefficients[k] : 0;
    const double delayed_radius = bounds_of_terms(arena, &probe, 0).rate;
    if (delayed_radius < weakest)
        return false;
    struct characteristic *delta = characteristic_create(arena, &probe);
    double complex logarithms[2];
    for (int with = 1; with >= 0; with--) {
        for (int k = 0; k < block->term_count; k++)
            probe.coefficients[k] = block->coefficients[k] *
                                    (block->terms[k].delay ? with * radius / delayed_radius : 1);
        characteristic_at(delta, CMPLX(-0.31, 0.47) * radius);
        if (!characteristic_factor(delta))
            return false;
        logarithms[with] = characteristic_log_determinant(delta);
    }
    return modulus(cexp(logarithms[1] - logarithms[0]) - 1) < rounding;
}

static bool search_block(struct root_search *search, struct linearisation *block) {
    const double radius = bounds_of_terms(search->arena, block, 0).rate;
    if (block->size > 1 && block->size <= 4 && block->delay_count > 1 &&
        search->floor == -INFINITY && delays_cancel(search->arena, block, radius))
        vector_zero(block->delay_count, block->delays);
    search->block = block;
    search->longest_delay = bounds_longest_delay(block);
    search->refiner = refiner_create(search->arena, block);
    search->counter = counter_create(search->arena, block, search->refiner.delta);
    search->short_line = -INFINITY;
    search->short_count = -1;
    const double start =
        larger(0, search->floor + (search->longest_delay > 0 ? 1 / search->longest_delay : 0));
    search->confirmed = larger(start, 1.01 * spectrum_radius(search->arena, block, start));
    if (block->term_count == 0) {
        LIST_PUSH(search->arena, search->found, {.value = 0, .multiplicity = 1});
        search->confirmed = -INFINITY;
        return true;
    }
    if (is_large(search)) {
        const double reach = smaller(radius / 4, 0.5 / search->longest_delay);
        for (int k = 0; k < (search->longest_delay > 0 ? 2 : 1); k++)
            approach_rightmost(search, CMPLX(0, 3 * k * reach), reach);
    } else {
        const struct estimates estimates = estimates_by_collocation(
            search->arena, block, search->longest_delay > 0 ? search->wanted : 0);
        for (int i = 0; i < estimates.count; i++)
            if (i < search->wanted + 3 || search->longest_delay == 0)
                try_estimate(search, estimates.values[i]);
    }
    return confirm(search, radius);
}

static void collect(struct arena *arena, const struct root_search *search,
                    characteristic_roots *all) {
    int listed = 0;
    for (int i = 0; i < search->found.count && listed < search->wanted; i++) {
        struct root root = search->found.items[i];
        if (creal(root.value) <= larger(search->confirmed, search->floor))
            break;
        if (fabs(creal(root.value)) <= larger(2 * root.error, search->block->noise))
            root.value = CMPLX(0, cimag(root.value));
        for (int k = 0; k < root.multiplicity && listed < search->wanted; k++, listed++)
            LIST_PUSH(arena, *all, root);
    }
}

static bool search_blocks(struct arena *arena, const struct linearisation *linear, int wanted,
                          struct roots *roots, characteristic_roots *all, struct failure *failure) {
    struct blocks blocks;
    if (!blocks_split(arena, linear, &blocks, failure))
        return false;
    double floor = -INFINITY;
    for (int b = 0; b < blocks.count; b++) {
        const double essential = bounds_essential_abscissa(arena, &blocks.items[b]);
        roots->essential = larger(roots->essential, essential);
        if (essential > -INFINITY)
            floor = larger(floor,
                           essential + ESSENTIAL_MARGIN / bounds_longest_delay(&blocks.items[b]));
    }
    for (int b = 0; b < blocks.count; b++) {
        struct root_search search = {
            .arena = arena_scratch(arena), .wanted = wanted, .floor = floor};
        const bool confirmed = search_block(&search, &blocks.items[b]);
        if (confirmed)
            collect(arena, &search, all);
        else
            failure_set(failure, FAILURE_NOT_CONVERGED,
                        "the roots that were found could not be confirmed as the rightmost: only "
                        "%d are certain, those with a real part above %.6g",
                        found_right_of(&search, search.confirmed).listed, search.confirmed);
        arena_destroy(search.arena);
        if (!confirmed)
            return false;
    }
    return true;
}

bool spectrum_roots(struct arena *arena, const struct linearisation *linear, int wanted,
                    struct roots *roots, struct failure *failure) {
    struct arena *scratch = arena_scratch(arena);
    characteristic_roots all = {0};
    *roots = (struct roots){.essential = -INFINITY};
    const bool found = search_blocks(scratch, linear, wanted, roots, &all, failure);
    if (found && all.count > 0) {
        qsort(all.items, (size_t)all.count, sizeof *all.items, estimates_order);
        roots->count = all.count < wanted ? all.count : wanted;
        roots->values = ARENA_NEW(arena, double complex, roots->count);
        for (int i = 0; i < roots->count; i++) {
            const struct root *root = &all.items[i];
            roots->values[i] = root->value;
            if (root->value != 0)
                roots->error = larger(roots->error, root->error / modulus(root->value));
        }
    }
    if (roots->count < wanted)
        roots->extent = roots->essential > -INFINITY ? ROOTS_REACH_ESSENTIAL : ROOTS_NO_MORE_EXIST;
    arena_destroy(scratch);
    return found;
}

/* The faces of the orthant that equilibria can lie on. Their union is one too, so they all come
 * from the largest by taking out one state at a time and shrinking what is left until it is a face.
 */
#include "codegen/algebra.h"

enum { MOST_FACES = 256 };

static void map_to_face(struct algebra *algebra, state_set absent) {
    const struct model *model = algebra->model;
    for (int k = 0; k < model->state_count + model->delayed_count; k++) {
        const int state = k < model->state_count ? k : model->delayed[k - model->state_count].state;
        algebra_map(algebra, k, set_has(absent, state) ? -1 : k);
    }
}

/* Those of the rates `among` that vanish on the face last mapped to. */
static state_set vanishing(struct algebra *algebra, const polynomial *rates, state_set among) {
    state_set found = 0;
    for (int i = 0; i < algebra->model->state_count; i++)
        if (set_has(among, i) && algebra_substitute(algebra, rates[i]).count == 0)
            found |= (state_set)1 << i;
    return found;
}

/* The largest face within a set. Sweeps go up and down by turns, so a chain unravels in two. */
static state_set shrink(struct algebra *algebra, state_set absent) {
    const int n = algebra->model->state_count;
    map_to_face(algebra, absent);
    for (state_set before = 0, sweep = 0; absent != before; sweep++) {
        before = absent;
        for (int k = 0; k < n; k++) {
            const int i = sweep % 2 ? n - 1 - k : k;
            if (set_has(absent, i) && algebra_substitute(algebra, algebra->steady[i]).count > 0) {
                absent &= ~((state_set)1 << i);
                algebra_map(algebra, i, i);
            }
        }
    }
    return absent;
}

static bool is_listed(const struct structure *structure, state_set absent) {
    for (int k = 0; k < structure->faces.count; k++)
        if (structure->faces.items[k].absent == absent)
            return true;
    return false;
}

static void add_face(struct arena *arena, struct algebra *algebra, struct structure *structure,
                     state_set absent) {
    if (is_listed(structure, absent))
        return;
    map_to_face(algebra, absent);
    LIST_PUSH(arena, structure->faces,
              {absent, vanishing(algebra, algebra->steady, ~(state_set)0),
               vanishing(algebra, algebra->rates, absent) == absent});
}

static void find_faces(struct arena *arena, struct algebra *algebra, struct structure *structure) {
    const int n = algebra->model->state_count;
    add_face(arena, algebra, structure, 0);
    add_face(arena, algebra, structure, shrink(algebra, ~(state_set)0 >> (SET_SIZE - n)));
    for (int k = 1; k < structure->faces.count && structure->faces.count <= MOST_FACES; k++)
        for (int i = 0; i < n; i++) {
            const state_set rest = structure->faces.items[k].absent & ~((state_set)1 << i);
            if (!is_listed(structure, rest))
                add_face(arena, algebra, structure, shrink(algebra, rest));
        }
    structure->has_all_faces = structure->faces.count <= MOST_FACES;
}

static const struct structure *with_interior(struct arena *arena, struct structure *structure) {
    LIST_PUSH(arena, structure->faces, {.is_invariant = true});
    return structure;
}

const struct structure *structure_find(struct arena *arena, const struct model *model,
                                       const double *constants) {
    struct structure *structure = ARENA_NEW(arena, struct structure, 1);
    if (model->state_count > SET_SIZE && !structure_may_have_periods(model))
        return with_interior(arena, structure);
    struct algebra algebra = algebra_create(arena_scratch(arena), model, constants);
    structure->periods = structure_find_periods(arena, &algebra);
    if (model->state_count <= SET_SIZE) {
        structure_find_laws(arena, &algebra, structure);
        find_faces(arena, &algebra, structure);
    }
    arena_destroy(algebra.arena);
    if (algebra.is_too_large)
        *structure = (struct structure){0};
    return structure->faces.count ? structure : with_interior(arena, structure);
}

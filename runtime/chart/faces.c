/* Every vertex is shifted by a tiny amount, so that no chords overlap and no three meet. Then the
 * only vertices are ends, bends and plain crossings, and each face is walked edge by edge. */
#include "runtime/chart/faces.h"

#include <stdlib.h>

#include "runtime/numerics/random.h"

/* The frame lies just inside the square, so that curves which end on its side do cross it. All
 * lengths are in the unit square. */
static const double SHIFT = 1e-9, FRAME_INSET = 5e-8, LEAST_DEPTH = 1e-6;
/* A ring that encloses less is a hole, or rounding. */
static const double LEAST_AREA = 1e-15;

enum { FRAME_SIDES = 4 }; /* the first chords of a graph */

/* Half-edges 2k and 2k + 1 run along the same edge in opposite directions. */
struct half_edge {
    int origin, chord, ring;
    double fraction; /* of the chord, at the origin */
    bool is_removed;
};

struct vertex {
    struct xy at;
    int leaving[4]; /* half-edges, anticlockwise */
    int count;
};

struct chord_cut {
    int chord, vertex;
    int slot; /* of the half-edge that goes on along the chord */
    double fraction;
};

struct face_ring {
    int first, face;
    double area;
};

struct planar_graph {
    struct arena *arena;
    struct random random;
    chord_list chords;
    LIST(struct vertex) vertices;
    LIST(struct chord_cut) cuts;
    LIST(struct half_edge) halves;
    LIST(struct face_ring) rings;
    int *parts; /* vertices that edges connect lead to the same one */
};

static int add_vertex(struct planar_graph *graph, struct xy at, int count) {
    LIST_PUSH(graph->arena, graph->vertices, (struct vertex){.at = at, .count = count});
    return graph->vertices.count - 1;
}

static int add_shifted(struct planar_graph *graph, struct xy at, int count) {
    at.x += random_uniform(&graph->random, -SHIFT, SHIFT);
    at.y += random_uniform(&graph->random, -SHIFT, SHIFT);
    return add_vertex(graph, at, count);
}

static void add_curve(struct planar_graph *graph, const struct chord *chords, int count) {
    const bool closed = count > 2 && xy_distance(chords[0].from, chords[count - 1].to) == 0;
    const int first = add_shifted(graph, chords[0].from, closed ? 2 : 1);
    for (int k = 0, from = first; k < count; k++) {
        const bool last = k == count - 1;
        const int to = last && closed ? first : add_shifted(graph, chords[k].to, last ? 1 : 2);
        struct chord chord = chords[k];
        chord.from = graph->vertices.items[from].at;
        chord.to = graph->vertices.items[to].at;
        chord.index = k;
        LIST_PUSH(graph->arena, graph->cuts, (struct chord_cut){graph->chords.count, from, 0, -1});
        LIST_PUSH(graph->arena, graph->cuts, (struct chord_cut){graph->chords.count, to, 0, 2});
        LIST_PUSH(graph->arena, graph->chords, chord);
        from = to;
    }
}

static void add_curves(struct planar_graph *graph, chord_list chords) {
    const double low = FRAME_INSET, high = 1 - FRAME_INSET;
    const struct xy corners[] = {{low, low}, {high, low}, {high, high}, {low, high}};
    struct chord frame[FRAME_SIDES];
    for (int k = 0; k < FRAME_SIDES; k++)
        frame[k] = (struct chord){corners[k], corners[(k + 1) % FRAME_SIDES], 0, FRAME, k};
    add_curve(graph, frame, FRAME_SIDES);
    for (int first = 0, end = 0; first < chords.count; first = end) {
        while (end < chords.count && chords.items[end].curve == chords.items[first].curve)
            end++;
        add_curve(graph, chords.items + first, end - first);
    }
}

static void add_crossings(struct planar_graph *graph) {
    const chord_pairs pairs = chords_nearby(graph->arena, graph->chords);
    for (int k = 0; k < pairs.count; k++) {
        const struct chord *a = pairs.items[k].a, *b = pairs.items[k].b;
        double fractions[2];
        if (xy_distance(a->from, b->to) == 0 || !chords_cross(a, b, fractions))
            continue;
        const int vertex = add_vertex(graph, chord_point(a, fractions[0]), 4);
        const bool leftwards = xy_cross(xy_minus(a->to, a->from), xy_minus(b->to, b->from)) > 0;
        LIST_PUSH(graph->arena, graph->cuts,
                  (struct chord_cut){(int)(a - graph->chords.items), vertex, 0, fractions[0]});
        LIST_PUSH(graph->arena, graph->cuts,
                  (struct chord_cut){(int)(b - graph->chords.items), vertex, leftwards ? 1 : 3,
                                     fractions[1]});
    }
}

static int along_chords(const void *first, const void *second) {
    const struct chord_cut *a = first, *b = second;
    if (a->chord != b->chord)
        return a->chord - b->chord;
    return order_of(a->fraction, b->fraction);
}

static int part_of(const struct planar_graph *graph, int vertex) {
    return set_leader(graph->parts, vertex);
}

static void find_parts(struct planar_graph *graph) {
    graph->parts = ARENA_NEW(graph->arena, int, graph->vertices.count);
    for (int k = 0; k < graph->vertices.count; k++)
        graph->parts[k] = k;
    for (int k = 0; k < graph->halves.count; k += 2) {
        const struct half_edge *pair = &graph->halves.items[k];
        const int part = part_of(graph, pair[0].origin);
        if (!pair->is_removed)
            graph->parts[part_of(graph, pair[1].origin)] = part;
    }
}

static void add_edges(struct planar_graph *graph) {
    qsort(graph->cuts.items, (size_t)graph->cuts.count, sizeof *graph->cuts.items, along_chords);
    for (int k = 0; k + 1 < graph->cuts.count; k++) {
        const struct chord_cut *from = &graph->cuts.items[k], *to = from + 1;
        if (from->chord != to->chord)
            continue;
        struct vertex *end = &graph->vertices.items[to->vertex];
        graph->vertices.items[from->vertex].leaving[from->slot] = graph->halves.count;
        end->leaving[(to->slot + end->count / 2) % end->count] = graph->halves.count + 1;
        for (const struct chord_cut *cut = from; cut <= to; cut++)
            LIST_PUSH(graph->arena, graph->halves,
                      {cut->vertex, cut->chord, .fraction = smaller(1, larger(0, cut->fraction))});
    }
}

/* The sharpest turn to the left. */
static int next_half(const struct planar_graph *graph, int half) {
    const struct vertex *end = &graph->vertices.items[graph->halves.items[half ^ 1].origin];
    int slot = 0;
    while (end->leaving[slot] != (half ^ 1))
        slot++;
    do
        slot = (slot + end->count - 1) % end->count;
    while (graph->halves.items[end->leaving[slot]].is_removed);
    return end->leaving[slot];
}

static struct chord edge_of(const struct planar_graph *graph, int half) {
    struct chord edge = graph->chords.items[graph->halves.items[half].chord];
    edge.from = graph->vertices.items[graph->halves.items[half].origin].at;
    edge.to = graph->vertices.items[graph->halves.items[half ^ 1].origin].at;
    return edge;
}

static void add_rings(struct planar_graph *graph) {
    graph->rings.count = 0;
    for (int half = 0; half < graph->halves.count; half++)
        graph->halves.items[half].ring = -1;
    for (int first = 0; first < graph->halves.count; first++) {
        if (graph->halves.items[first].ring >= 0 || graph->halves.items[first].is_removed)
            continue;
        struct face_ring ring = {first, -1, 0};
        const struct xy origin = edge_of(graph, first).from;
        for (int half = first; graph->halves.items[half].ring < 0; half = next_half(graph, half)) {
            graph->halves.items[half].ring = graph->rings.count;
            const struct chord edge = edge_of(graph, half);
            ring.area += xy_cross(xy_minus(edge.from, origin), xy_minus(edge.to, origin)) / 2;
        }
        LIST_PUSH(graph->arena, graph->rings, ring);
    }
}

static void attach_ring(struct planar_graph *graph, struct face_ring *ring, face_list faces,
                        int index) {
    struct face *face = &faces.items[index];
    const int number = face->edges.count ? face->edges.items[face->edges.count - 1].index + 1 : 0;
    ring->face = index;
    face->area += ring->area;
    int half = ring->first;
    do {
        struct chord edge = edge_of(graph, half);
        edge.index = number;
        LIST_PUSH(graph->arena, face->edges, edge);
        half = next_half(graph, half);
    } while (half != ring->first);
}

/* Where an edge meets the line on which coordinate `axis` is `level`; else NaN. */
static double meeting(const struct chord *edge, int axis, double level) {
    const double from = axis ? edge->from.y : edge->from.x, to = axis ? edge->to.y : edge->to.x;
    if ((from < level) == (to < level))
        return NAN;
    const struct xy at = chord_point(edge, (level - from) / (to - from));
    return axis ? at.x : at.y;
}

static bool encloses(const struct face *face, struct xy point) {
    bool inside = false;
    for (int k = 0; k < face->edges.count && face->edges.items[k].index == 0; k++)
        inside ^= meeting(&face->edges.items[k], 1, point.y) > point.x;
    return inside;
}

/* A clockwise ring is the outside of a connected part, and a hole in the smallest face around. */
static void attach_hole(struct planar_graph *graph, struct face_ring *hole, face_list faces) {
    const int vertex = graph->halves.items[hole->first].origin, part = part_of(graph, vertex);
    if (!faces.items || part == part_of(graph, 0))
        return;
    const struct face_ring *host = NULL;
    for (int k = 0; k < graph->rings.count; k++) {
        const struct face_ring *ring = &graph->rings.items[k];
        if (ring->face >= 0 && ring->area > LEAST_AREA && (!host || ring->area < host->area) &&
            part_of(graph, graph->halves.items[ring->first].origin) != part &&
            encloses(&faces.items[ring->face], graph->vertices.items[vertex].at))
            host = ring;
    }
    if (host)
        attach_ring(graph, hole, faces, host->face);
}

double face_depth(const struct face *face, struct xy at) {
    double depth = xy_depth(at);
    for (int k = 0; k < face->edges.count && depth > LEAST_DEPTH; k++)
        depth = smaller(depth,
                        chord_distance(&face->edges.items[k], at) - 1.2 * face->edges.items[k].sag);
    return depth;
}

struct inner_point {
    struct xy at;
    double depth;
};
typedef LIST(struct inner_point) candidate_list;

/* The middle of each stretch that a line has inside the face. */
static void add_candidates(struct arena *arena, const struct face *face, int axis, double level,
                           double *meetings, candidate_list *candidates) {
    int count = 0;
    for (int k = 0; k < face->edges.count; k++) {
        meetings[count] = meeting(&face->edges.items[k], axis, level);
        count += !isnan(meetings[count]);
    }
    qsort(meetings, (size_t)count, sizeof *meetings, ascending_doubles);
    for (int i = 0; i + 1 < count; i += 2) {
        const double middle = (meetings[i] + meetings[i + 1]) / 2;
        const struct xy at = axis ? (struct xy){middle, level} : (struct xy){level, middle};
        const double depth = face_depth(face, at);
        if (depth > LEAST_DEPTH)
            LIST_PUSH(arena, *candidates, (struct inner_point){at, depth});
    }
}

/* After the deepest point, each is the farthest from those before. */
static void pick_samples(struct face *face, candidate_list candidates) {
    const int wanted = (int)smaller(FACE_SAMPLES, 2 + 12 * sqrt(larger(face->area, 0)));
    while (face->sample_count < wanted) {
        double best = 0;
        for (int k = 0; k < candidates.count; k++) {
            const struct xy at = candidates.items[k].at;
            double merit = face->sample_count ? INFINITY : candidates.items[k].depth;
            for (int i = 0; i < face->sample_count; i++)
                merit = smaller(merit, xy_distance(at, face->samples[i]));
            if (merit > best) {
                best = merit;
                face->samples[face->sample_count] = at;
            }
        }
        if (best == 0)
            return;
        if (!face->sample_count++)
            face->depth = best;
    }
}

static void find_samples(struct arena *arena, struct face *face) {
    enum { LINES = 5 };
    double *meetings = ARENA_NEW(arena, double, face->edges.count + 1);
    candidate_list candidates = {0};
    for (int axis = 0; axis < 2; axis++) {
        double low = 1, high = 0;
        for (int k = 0; k < face->edges.count; k++) {
            const struct xy at = face->edges.items[k].from;
            low = smaller(low, axis ? at.y : at.x);
            high = larger(high, axis ? at.y : at.x);
        }
        for (int line = 0; line < LINES; line++)
            add_candidates(arena, face, axis, low + (high - low) * (line + 0.4871) / LINES,
                           meetings, &candidates);
    }
    pick_samples(face, candidates);
}

/* Holes that are smaller than `least_hole` are left out. */
static face_list walk_faces(struct planar_graph *graph, double least_hole) {
    find_parts(graph);
    add_rings(graph);
    face_list faces = {0};
    for (int k = 0; k < graph->rings.count; k++)
        if (graph->rings.items[k].area > LEAST_AREA) {
            LIST_PUSH(graph->arena, faces, (struct face){0});
            attach_ring(graph, &graph->rings.items[k], faces, faces.count - 1);
        }
    for (int k = 0; k < graph->rings.count; k++)
        if (graph->rings.items[k].face < 0 && fabs(graph->rings.items[k].area) >= least_hole)
            attach_hole(graph, &graph->rings.items[k], faces);
    return faces;
}

static int face_beside(const struct planar_graph *graph, int half) {
    return graph->rings.items[graph->halves.items[half].ring].face;
}

struct subdivision faces_find(struct arena *arena, chord_list chords) {
    struct planar_graph *graph = ARENA_NEW(arena, struct planar_graph, 1);
    *graph = (struct planar_graph){.arena = arena, .random = {GENERIC_SEED}};
    add_curves(graph, chords);
    add_crossings(graph);
    add_edges(graph);
    struct subdivision parts = {walk_faces(graph, 0), .graph = graph};
    for (int k = 0; k < graph->halves.count; k += 2) {
        const struct half_edge *pair = &graph->halves.items[k];
        if (pair->chord >= FRAME_SIDES)
            LIST_PUSH(arena, parts.borders,
                      {&chords.items[pair->chord - FRAME_SIDES],
                       pair[0].fraction,
                       pair[1].fraction,
                       {face_beside(graph, k), face_beside(graph, k + 1)}});
    }
    for (int k = 0; k < parts.faces.count; k++)
        find_samples(arena, &parts.faces.items[k]);
    return parts;
}

face_list faces_merge(const struct subdivision *parts, const int *groups) {
    struct planar_graph *graph = parts->graph;
    int *beside = ARENA_NEW(graph->arena, int, graph->halves.count);
    for (int half = 0; half < graph->halves.count; half++)
        beside[half] = face_beside(graph, half) < 0 ? -1 : groups[face_beside(graph, half)];
    for (int half = 0; half < graph->halves.count; half++)
        graph->halves.items[half].is_removed = beside[half] == beside[half ^ 1];
    const face_list faces = walk_faces(graph, LEAST_AREA);
    for (int k = 0; k < graph->rings.count && faces.items; k++) {
        const struct face_ring *ring = &graph->rings.items[k];
        if (ring->area > LEAST_AREA)
            faces.items[ring->face].group = beside[ring->first];
    }
    return faces;
}

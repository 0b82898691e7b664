/* Every vertex is shifted by a tiny amount, so that no chords overlap and no three meet. Then the
 * only vertices are ends, bends and plain crossings, and each face is walked edge by edge. */
#include "runtime/chart/faces.h"

#include <stdlib.h>

#include "runtime/base/numbers.h"

/* The frame lies just inside the square, so that curves which end on its side do cross it. */
static const double shift = 1e-9, frame_inset = 5e-8, least_depth = 1e-6;

/* Half-edges 2k and 2k + 1 run along the same edge in opposite directions. */
struct half_edge {
    int origin, chord, ring;
};

struct vertex {
    struct xy at;
    int leaving[4]; /* half-edges, anticlockwise */
    int count;
};

struct cut {
    int chord, vertex;
    int slot; /* of the half-edge that goes on along the chord */
    double fraction;
};

struct ring {
    int first, face;
    double area;
};

struct mesh {
    struct arena *arena;
    chord_list chords;
    LIST(struct vertex) vertices;
    LIST(struct cut) cuts;
    LIST(struct half_edge) halves;
    LIST(struct ring) rings;
    int *parts; /* vertices that edges connect lead to the same one */
};

static int add_vertex(struct mesh *mesh, struct xy at, int count) {
    LIST_PUSH(mesh->arena, mesh->vertices, (struct vertex){.at = at, .count = count});
    return mesh->vertices.count - 1;
}

static int add_shifted(struct mesh *mesh, struct xy at, int count) {
    const int k = 2 * mesh->vertices.count;
    return add_vertex(mesh, xy_step(at, shift, (struct xy){patternless(k), patternless(k + 1)}),
                      count);
}

static void add_curve(struct mesh *mesh, const struct chord *chords, int count) {
    const bool closed = count > 2 && xy_distance(chords[0].from, chords[count - 1].to) == 0;
    const int first = add_shifted(mesh, chords[0].from, closed ? 2 : 1);
    for (int k = 0, from = first; k < count; k++) {
        const bool last = k == count - 1;
        const int to = last && closed ? first : add_shifted(mesh, chords[k].to, last ? 1 : 2);
        struct chord chord = chords[k];
        chord.from = mesh->vertices.items[from].at;
        chord.to = mesh->vertices.items[to].at;
        chord.index = k;
        LIST_PUSH(mesh->arena, mesh->cuts, (struct cut){mesh->chords.count, from, 0, -1});
        LIST_PUSH(mesh->arena, mesh->cuts, (struct cut){mesh->chords.count, to, 0, 2});
        LIST_PUSH(mesh->arena, mesh->chords, chord);
        from = to;
    }
}

static void add_curves(struct mesh *mesh, chord_list chords) {
    const double low = frame_inset, high = 1 - frame_inset;
    const struct xy corners[] = {{low, low}, {high, low}, {high, high}, {low, high}};
    struct chord frame[4];
    for (int k = 0; k < 4; k++)
        frame[k] = (struct chord){corners[k], corners[(k + 1) % 4], 0, FRAME, k};
    add_curve(mesh, frame, 4);
    for (int first = 0, end = 0; first < chords.count; first = end) {
        while (end < chords.count && chords.items[end].curve == chords.items[first].curve)
            end++;
        add_curve(mesh, chords.items + first, end - first);
    }
}

static void add_crossings(struct mesh *mesh) {
    const chord_pairs pairs = chords_nearby(mesh->arena, mesh->chords);
    for (int k = 0; k < pairs.count; k++) {
        const struct chord *a = pairs.items[k].a, *b = pairs.items[k].b;
        double fractions[2];
        if (xy_distance(a->from, b->to) == 0 || !chords_cross(a, b, fractions))
            continue;
        const int vertex = add_vertex(mesh, chord_point(a, fractions[0]), 4);
        const bool leftwards = xy_cross(xy_minus(a->to, a->from), xy_minus(b->to, b->from)) > 0;
        LIST_PUSH(mesh->arena, mesh->cuts,
                  (struct cut){(int)(a - mesh->chords.items), vertex, 0, fractions[0]});
        LIST_PUSH(
            mesh->arena, mesh->cuts,
            (struct cut){(int)(b - mesh->chords.items), vertex, leftwards ? 1 : 3, fractions[1]});
    }
}

static int along_chords(const void *first, const void *second) {
    const struct cut *a = first, *b = second;
    if (a->chord != b->chord)
        return a->chord - b->chord;
    return order_of(a->fraction, b->fraction);
}

static int part_of(const struct mesh *mesh, int vertex) {
    while (mesh->parts[vertex] != vertex)
        vertex = mesh->parts[vertex] = mesh->parts[mesh->parts[vertex]];
    return vertex;
}

static void add_edges(struct mesh *mesh) {
    qsort(mesh->cuts.items, (size_t)mesh->cuts.count, sizeof *mesh->cuts.items, along_chords);
    mesh->parts = ARENA_NEW(mesh->arena, int, mesh->vertices.count);
    for (int k = 0; k < mesh->vertices.count; k++)
        mesh->parts[k] = k;
    for (int k = 0; k + 1 < mesh->cuts.count; k++) {
        const struct cut *from = &mesh->cuts.items[k], *to = from + 1;
        if (from->chord != to->chord)
            continue;
        struct vertex *end = &mesh->vertices.items[to->vertex];
        mesh->vertices.items[from->vertex].leaving[from->slot] = mesh->halves.count;
        end->leaving[(to->slot + end->count / 2) % end->count] = mesh->halves.count + 1;
        LIST_PUSH(mesh->arena, mesh->halves, (struct half_edge){from->vertex, from->chord, -1});
        LIST_PUSH(mesh->arena, mesh->halves, (struct half_edge){to->vertex, from->chord, -1});
        const int part = part_of(mesh, from->vertex);
        mesh->parts[part_of(mesh, to->vertex)] = part;
    }
}

/* The sharpest turn to the left. */
static int next_half(const struct mesh *mesh, int half) {
    const struct vertex *end = &mesh->vertices.items[mesh->halves.items[half ^ 1].origin];
    int slot = 0;
    while (end->leaving[slot] != (half ^ 1))
        slot++;
    return end->leaving[(slot + end->count - 1) % end->count];
}

static struct chord edge_of(const struct mesh *mesh, int half) {
    struct chord edge = mesh->chords.items[mesh->halves.items[half].chord];
    edge.from = mesh->vertices.items[mesh->halves.items[half].origin].at;
    edge.to = mesh->vertices.items[mesh->halves.items[half ^ 1].origin].at;
    return edge;
}

static void add_rings(struct mesh *mesh) {
    for (int first = 0; first < mesh->halves.count; first++) {
        if (mesh->halves.items[first].ring >= 0)
            continue;
        struct ring ring = {first, -1, 0};
        const struct xy origin = edge_of(mesh, first).from;
        for (int half = first; mesh->halves.items[half].ring < 0; half = next_half(mesh, half)) {
            mesh->halves.items[half].ring = mesh->rings.count;
            const struct chord edge = edge_of(mesh, half);
            ring.area += xy_cross(xy_minus(edge.from, origin), xy_minus(edge.to, origin)) / 2;
        }
        LIST_PUSH(mesh->arena, mesh->rings, ring);
    }
}

static void attach_ring(struct mesh *mesh, struct ring *ring, face_list faces, int index) {
    struct face *face = &faces.items[index];
    const int number = face->edges.count ? face->edges.items[face->edges.count - 1].index + 1 : 0;
    ring->face = index;
    face->area += ring->area;
    int half = ring->first;
    do {
        struct chord edge = edge_of(mesh, half);
        edge.index = number;
        LIST_PUSH(mesh->arena, face->edges, edge);
        half = next_half(mesh, half);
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
static void attach_hole(struct mesh *mesh, struct ring *hole, face_list faces) {
    const int vertex = mesh->halves.items[hole->first].origin, part = part_of(mesh, vertex);
    if (!faces.items || part == part_of(mesh, 0))
        return;
    const struct ring *host = NULL;
    for (int k = 0; k < mesh->rings.count; k++) {
        const struct ring *ring = &mesh->rings.items[k];
        if (ring->face >= 0 && ring->area > 1e-15 && (!host || ring->area < host->area) &&
            part_of(mesh, mesh->halves.items[ring->first].origin) != part &&
            encloses(&faces.items[ring->face], mesh->vertices.items[vertex].at))
            host = ring;
    }
    if (host)
        attach_ring(mesh, hole, faces, host->face);
}

static void add_borders(const struct mesh *mesh, face_list faces) {
    for (int half = 0; half < mesh->halves.count; half++) {
        const int index = mesh->rings.items[mesh->halves.items[half].ring].face;
        const struct border border = {edge_of(mesh, half).curve,
                                      mesh->rings.items[mesh->halves.items[half ^ 1].ring].face};
        if (index < 0 || index >= faces.count || border.curve < 0)
            continue;
        struct face *face = &faces.items[index];
        const struct border *last =
            face->borders.count ? &face->borders.items[face->borders.count - 1] : NULL;
        if (!last || last->curve != border.curve || last->beyond != border.beyond)
            LIST_PUSH(mesh->arena, face->borders, border);
    }
}

struct candidate {
    struct xy at;
    double depth;
};
typedef LIST(struct candidate) candidate_list;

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
        double depth = xy_depth(at);
        for (int k = 0; k < face->edges.count && depth > least_depth; k++)
            depth = smaller(depth, chord_distance(&face->edges.items[k], at) -
                                       1.2 * face->edges.items[k].sag);
        if (depth > least_depth)
            LIST_PUSH(arena, *candidates, (struct candidate){at, depth});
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

face_list faces_find(struct arena *arena, chord_list chords) {
    struct mesh mesh = {.arena = arena};
    add_curves(&mesh, chords);
    add_crossings(&mesh);
    add_edges(&mesh);
    add_rings(&mesh);
    face_list faces = {0};
    for (int k = 0; k < mesh.rings.count; k++)
        if (mesh.rings.items[k].area > 1e-15) {
            LIST_PUSH(arena, faces, (struct face){0});
            attach_ring(&mesh, &mesh.rings.items[k], faces, faces.count - 1);
        }
    for (int k = 0; k < mesh.rings.count; k++)
        if (mesh.rings.items[k].face < 0)
            attach_hole(&mesh, &mesh.rings.items[k], faces);
    add_borders(&mesh, faces);
    for (int k = 0; k < faces.count; k++)
        find_samples(arena, &faces.items[k]);
    return faces;
}

#include "runtime/chart/faces.h"
#include "tests/unit/unit.h"

static void add_polyline(struct arena *arena, chord_list *chords, const struct xy *points,
                         int count) {
    const int curve = chords->count ? chords->items[chords->count - 1].curve + 1 : 0;
    for (int k = 0; k + 1 < count; k++)
        LIST_PUSH(arena, *chords, {points[k], points[k + 1], 0, curve, k});
}

static void add_square(struct arena *arena, chord_list *chords, double low, double high) {
    const struct xy corners[] = {{low, low}, {high, low}, {high, high}, {low, high}, {low, low}};
    add_polyline(arena, chords, corners, 5);
}

/* Slivers aside. */
static int count_with_area(face_list faces, double area) {
    int count = 0;
    for (int k = 0; k < faces.count; k++)
        count +=
            faces.items[k].sample_count && (isnan(area) || fabs(faces.items[k].area - area) < 1e-6);
    return count;
}

TEST(faces_of_nested_islands_have_holes) {
    chord_list chords = {0};
    add_square(arena, &chords, 0.4, 0.6);
    add_square(arena, &chords, 0.2, 0.8);
    const face_list faces = faces_find(arena, chords).faces;
    CHECK(count_with_area(faces, NAN) == 3);
    CHECK(count_with_area(faces, 0.04) == 1);
    CHECK(count_with_area(faces, 0.32) == 1);
    CHECK(count_with_area(faces, 0.64) == 1);
}

TEST(faces_survive_lines_that_coincide_or_share_a_point) {
    const struct xy lines[][2] = {{{0, 0}, {1, 1}},     {{0, 1}, {1, 0}},     {{0.5, 0}, {0.5, 1}},
                                  {{0.5, 0}, {0.5, 1}}, {{0, 0.5}, {1, 0.5}}, {{0, 0}, {1, 0}}};
    chord_list chords = {0};
    for (size_t k = 0; k < sizeof lines / sizeof *lines; k++)
        add_polyline(arena, &chords, lines[k], 2);
    const face_list faces = faces_find(arena, chords).faces;
    CHECK(count_with_area(faces, NAN) == 8);
    CHECK(count_with_area(faces, 0.125) == 8);
}

/* Each line adds a face, and each crossing another. */
TEST(faces_of_random_lines_obey_euler) {
    chord_list chords = {0};
    int expected = 1;
    for (int k = 0; k < 12; k++) {
        const struct xy line[] = {{0, unit_random(0, 1)}, {1, unit_random(0, 1)}};
        expected++;
        for (int i = 0; i < k; i++)
            expected += (chords.items[i].from.y < line[0].y) != (chords.items[i].to.y < line[1].y);
        add_polyline(arena, &chords, line, 2);
    }
    CHECK(count_with_area(faces_find(arena, chords).faces, NAN) == expected);
}

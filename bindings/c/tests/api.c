// The C interface, as a C program meets it. It exits with 1 at the first check that fails.
#define _POSIX_C_SOURCE 200809L
#include <math.h>
#include <softpolar.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static void expect(bool holds, const char *text, int line) {
    if (holds) return;
    fprintf(stderr, "api.c:%d: %s\nlast error: %s\n", line, text, softpolar_last_error());
    exit(1);
}
#define EXPECT(condition) expect(condition, #condition, __LINE__)
#define OK(call) EXPECT(softpolar_##call == SOFTPOLAR_OK)
#define FAILS(status, cause, call) \
    EXPECT(softpolar_##call == SOFTPOLAR_ERROR_##status && strstr(softpolar_last_error(), cause))

enum { N = 64, K = 8, L = 4, FRAMES = 150, BITS = FRAMES * K, LLRS = FRAMES * N };

static softpolar_code *code;
static softpolar_options *options;
static softpolar_outputs *outputs;
static uint8_t sent[BITS], codewords[LLRS], messages[BITS];
static float llrs[LLRS];

// Every test starts from these, with `outputs` asking for the messages.
static void run(void (*test)(void)) {
    OK(code_new(N, K, SOFTPOLAR_CRC6, &code));
    OK(options_new(&options));
    OK(options_set_threads(options, 1));
    OK(outputs_new(&outputs));
    OK(outputs_set_messages(outputs, messages, BITS));
    for (int i = 0; i < BITS; i++) sent[i] = rand() % 2;
    OK(encode(code, sent, BITS, codewords, LLRS));
    for (int i = 0; i < LLRS; i++) llrs[i] = (1 - 2 * codewords[i]) * (i % 13 ? 2.0f : -0.5f);
    test();
    softpolar_outputs_free(outputs);
    softpolar_options_free(options);
    softpolar_code_free(code);
}

static softpolar_decoder *new_decoder(void) {
    softpolar_decoder *decoder;
    OK(decoder_new(code, options, &decoder));
    return decoder;
}

// Whether the last call returned what was sent. It spoils the messages for the next one.
static bool arrived(void) {
    bool same = memcmp(messages, sent, BITS) == 0;
    memset(messages, 7, BITS);
    return same;
}

// Decodes LLRs of one type, at `unit` to a nat, into soft output of that type.
#define ROUND_TRIP(decoder, nr_decoder, type, suffix, unit)                                 \
    do {                                                                                    \
        static type input[LLRS], app[LLRS], extrinsic[LLRS];                                \
        for (int i = 0; i < LLRS; i++) input[i] = (type)(llrs[i] * (unit));                 \
        OK(outputs_set_app_##suffix(outputs, app, LLRS));                                   \
        OK(outputs_set_extrinsic_##suffix(outputs, extrinsic, LLRS));                       \
        if (nr_decoder) {                                                                   \
            OK(nr_decode_##suffix(nr_decoder, SOFTPOLAR_NR_DCI, K, N, 9, input, LLRS, outputs)); \
        } else {                                                                            \
            OK(decode_##suffix(decoder, input, LLRS, outputs));                             \
        }                                                                                   \
        EXPECT(arrived());                                                                  \
        for (int i = 0; i < LLRS; i++) {                                                    \
            EXPECT((app[i] * (unit) < 0) == codewords[i]);                                  \
            bool saturated = abs((int)app[i]) == 127 || abs((int)extrinsic[i]) == 127;      \
            EXPECT(saturated || fabs((double)app[i] - extrinsic[i] - input[i]) <= 1);       \
        }                                                                                   \
    } while (0)

static void every_type(softpolar_decoder *decoder, softpolar_nr_decoder *nr_decoder, int sign) {
    ROUND_TRIP(decoder, nr_decoder, float, f32, sign);
    ROUND_TRIP(decoder, nr_decoder, double, f64, sign);
    ROUND_TRIP(decoder, nr_decoder, int16_t, i16, sign * 16);
    ROUND_TRIP(decoder, nr_decoder, int8_t, i8, sign * 4);
}

static void every_precision_takes_every_type(void) {
    for (int precision = 0; precision <= SOFTPOLAR_PRECISION_I8; precision++) {
        OK(options_set_precision(options, precision));
        OK(options_set_positive_is_one(options, precision % 2));
        softpolar_decoder *decoder = new_decoder();
        every_type(decoder, NULL, precision % 2 ? -1 : 1);
        softpolar_decoder_free(decoder);
    }
}

static void every_algorithm_is_the_one_named(void) {
    const char *names[] = {"so-fscl", "fscl", "sc",        "adaptive", "so-scl", "pyndiah",
                           "bp",      "scan", "soft-list", "g-scan",   "map",      "so-adaptive"};
    for (int algorithm = 0; algorithm <= SOFTPOLAR_ALGORITHM_SO_ADAPTIVE; algorithm++) {
        OK(options_set_algorithm(options, algorithm));
        softpolar_decoder *decoder = new_decoder();
        OK(decode_f32(decoder, llrs, LLRS, outputs));
        EXPECT(arrived());
        softpolar_decoder_free(decoder);
    }
    // Only BP and SCAN have iterations, and the refusal names the algorithm.
    OK(options_set_iterations(options, 3));
    for (int algorithm = 0; algorithm <= SOFTPOLAR_ALGORITHM_SO_ADAPTIVE; algorithm++) {
        softpolar_decoder *decoder;
        char cause[40];
        snprintf(cause, sizeof cause, "the %s decoder", names[algorithm]);
        OK(options_set_algorithm(options, algorithm));
        if (algorithm == SOFTPOLAR_ALGORITHM_BP || algorithm == SOFTPOLAR_ALGORITHM_SCAN) {
            softpolar_decoder_free(new_decoder());
        } else {
            FAILS(ARGUMENT, cause, decoder_new(code, options, &decoder));
        }
    }
}

static void every_output_is_filled(void) {
    static uint8_t words[LLRS], list_messages[L * BITS], list_words[L * LLRS];
    static double p_error[FRAMES], bound[FRAMES], metrics[L * FRAMES], ln_unvisited[FRAMES];
    bool crc_ok[FRAMES];
    OK(outputs_set_codewords(outputs, words, LLRS));
    OK(outputs_set_crc_ok(outputs, crc_ok, FRAMES));
    OK(outputs_set_p_error(outputs, p_error, FRAMES));
    OK(outputs_set_p_error_bound(outputs, bound, FRAMES));
    OK(outputs_set_list_messages(outputs, list_messages, L * BITS));
    OK(outputs_set_list_codewords(outputs, list_words, L * LLRS));
    OK(outputs_set_list_metrics(outputs, metrics, L * FRAMES));
    OK(outputs_set_ln_unvisited(outputs, ln_unvisited, FRAMES));
    OK(options_set_soft(options, SOFTPOLAR_SOFT_GUIDED));
    OK(options_set_isa(options, SOFTPOLAR_ISA_PORTABLE));
    softpolar_decoder *decoder = new_decoder();
    OK(decode_f32(decoder, llrs, LLRS, outputs));
    EXPECT(arrived() && !memcmp(words, codewords, LLRS));
    for (int f = 0; f < FRAMES; f++) {
        EXPECT(crc_ok[f] && p_error[f] > 0 && p_error[f] < 1e-3 && ln_unvisited[f] < 0);
        EXPECT(bound[f] >= p_error[f] && bound[f] < 1e-2);
        EXPECT(metrics[f * L] == 0 && metrics[f * L + 1] > 0);
        EXPECT(!memcmp(list_messages + f * L * K, sent + f * K, K));
        EXPECT(!memcmp(list_words + f * L * N, codewords + f * N, N));
    }
    OK(outputs_set_messages(outputs, NULL, 0));
    OK(decode_f32(decoder, llrs, LLRS, outputs));
    EXPECT(messages[0] == 7);
    softpolar_decoder_free(decoder);
}

// Whether the (8,2) code of `builder` encodes the message 1 0 as `expected`.
static void message_llrs_do_not_depend_on_an_unknown_scale(void) {
    static float weak[LLRS], first[BITS], second[BITS];
    for (int index = 0; index < LLRS; index++) weak[index] = llrs[index] / 64;
    OK(options_set_precision(options, SOFTPOLAR_PRECISION_I16));
    OK(options_set_arithmetic(options, SOFTPOLAR_ARITHMETIC_LOG_MAP));
    OK(options_set_unknown_scale(options, true));
    OK(options_set_crc_aware(options, true));
    softpolar_decoder *decoder = new_decoder();
    OK(outputs_set_message_llrs_f32(outputs, first, BITS));
    OK(decode_f32(decoder, llrs, LLRS, outputs));
    OK(outputs_set_message_llrs_f32(outputs, second, BITS));
    OK(decode_f32(decoder, weak, LLRS, outputs));
    for (int bit = 0; bit < BITS; bit++) {
        EXPECT((first[bit] < 0) == sent[bit] && first[bit] == 64 * second[bit]);
    }
    softpolar_decoder_free(decoder);
}

static bool encodes(const softpolar_builder *builder, const char *expected) {
    softpolar_code *built;
    uint8_t word[8];
    OK(builder_build(builder, &built));
    OK(encode(built, (uint8_t[]){1, 0}, softpolar_code_k(built), word, softpolar_code_n(built)));
    softpolar_code_free(built);
    for (int i = 0; i < 8; i++) word[i] += '0';
    return memcmp(word, expected, 8) == 0;
}

static void a_builder_describes_codes(void) {
    softpolar_builder *builder;
    OK(builder_new(8, 2, SOFTPOLAR_CRC_NONE, &builder));
    for (int construction = 0; construction <= SOFTPOLAR_CONSTRUCTION_GA; construction++) {
        OK(builder_set_construction(builder, construction, 2.0));
        EXPECT(encodes(builder, "10101010"));
    }
    OK(builder_set_scores(builder, (double[]){9, 8, 7, 6, 5, 0.5, 4, 0}, 8));
    EXPECT(encodes(builder, "11001100"));
    OK(builder_set_order(builder, (size_t[]){0, 1, 2, 3, 4, 6, 5, 7}, 8));
    EXPECT(encodes(builder, "11001100"));
    OK(builder_set_frozen(builder, (size_t[]){0, 2, 3, 4, 5, 6}, 6));
    EXPECT(encodes(builder, "11000000"));
    OK(builder_set_info(builder, (size_t[]){3, 7}, 2));
    EXPECT(encodes(builder, "11110000"));
    OK(builder_set_dynamic(builder, SOFTPOLAR_DYNAMIC_FULL, 0));
    EXPECT(encodes(builder, "01011010"));
    OK(builder_set_dynamic(builder, SOFTPOLAR_DYNAMIC_PARTIAL, 3));
    EXPECT(encodes(builder, "01011010"));
    OK(builder_set_dynamic(builder, SOFTPOLAR_DYNAMIC_NONE, 0));
    OK(builder_add_constraint(builder, 4, (size_t[]){3}, 1));
    EXPECT(encodes(builder, "01111000"));
    FAILS(ARGUMENT, "unknown construction 9", builder_set_construction(builder, 9, 0));
    FAILS(ARGUMENT, "dynamic bits -1", builder_set_dynamic(builder, -1, 0));
    FAILS(NULL, "order", builder_set_order(builder, NULL, 8));
    OK(builder_set_info(builder, (size_t[]){3, 8}, 2));
    softpolar_code *built;
    FAILS(ARGUMENT, "index 8", builder_build(builder, &built));
    softpolar_builder_free(builder);

    bool frozen[N];
    OK(builder_new(N, K, SOFTPOLAR_CRC6, &builder));
    OK(builder_set_systematic(builder, true));
    OK(builder_build(builder, &built));
    OK(code_frozen(built, frozen, N));
    OK(encode(built, sent, K, codewords, N));
    for (int i = 0, bit = 0; bit < K; i++) EXPECT(frozen[i] || codewords[i] == sent[bit++]);
    FAILS(LENGTH, "N is 64", code_frozen(built, frozen, N - 1));
    softpolar_code_free(built);
    softpolar_builder_free(builder);
}

static softpolar_code *hamming_code(void) {
    softpolar_builder *builder;
    softpolar_code *hamming;
    OK(builder_new(7, 4, 0, &builder));
    OK(builder_set_construction(builder, SOFTPOLAR_CONSTRUCTION_BCH, 0));
    OK(builder_build(builder, &hamming));
    softpolar_builder_free(builder);
    return hamming;
}

static void a_code_shows_its_matrices(void) {
    softpolar_code *hamming = hamming_code(), *again;
    softpolar_builder *builder;
    uint8_t generator[28], checks[21], words[14] = {0};
    size_t positions[4], k;
    bool is_codeword[2];
    OK(code_generator_matrix(hamming, generator, 28));
    OK(code_parity_check_matrix(hamming, checks, 21));
    FAILS(LENGTH, "21 are needed", code_parity_check_matrix(hamming, checks, 20));
    OK(parity_check_dimension(checks, 21, 7, &k));
    OK(builder_new(7, k, 0, &builder));
    OK(builder_set_generator(builder, generator, 28));
    OK(builder_build(builder, &again));
    OK(code_information_positions(again, positions, 4));
    OK(encode(again, sent, 4, words, 7));
    words[9] = 1;
    OK(code_check(hamming, words, 14, is_codeword, 2));
    EXPECT(softpolar_code_is_systematic(again) && positions[3] == 3 && is_codeword[0] && !is_codeword[1]);
    softpolar_builder_free(builder);
    softpolar_code_free(again);
    softpolar_code_free(hamming);
}

static void a_product_and_its_table_correct_errors(void) {
    softpolar_code *hamming = hamming_code();
    softpolar_iterated_code *codes[2], *none;
    size_t checks[98], positions[16];
    for (size_t i = 0; i < 49; i++) checks[i] = i, checks[49 + i] = i % 7 * 7 + i / 7;
    OK(iterated_code_product(hamming, hamming, &codes[0]));
    OK(iterated_code_tanner(hamming, checks, 98, &codes[1]));
    FAILS(LENGTH, "no multiple", iterated_code_tanner(hamming, checks, 97, &none));
    const double alpha[] = {0.5, 0.7};
    uint16_t rounds;
    bool holds;
    OK(options_set_alpha(options, alpha, 2));
    OK(options_set_rounds(options, 5));
    OK(outputs_set_messages(outputs, messages, 16));
    OK(outputs_set_rounds(outputs, &rounds, 1));
    OK(outputs_set_crc_ok(outputs, &holds, 1));
    for (int which = 0; which < 2; which++) {
        softpolar_iterated_decoder *decoder;
        EXPECT(softpolar_iterated_code_n(codes[which]) == 49 && softpolar_iterated_code_k(codes[which]) == 16);
        OK(iterated_code_information_positions(codes[which], positions, 16));
        OK(iterated_encode(codes[which], sent, 16, codewords, 49));
        for (int i = 0; i < 49; i++) llrs[i] = (1 - 2 * codewords[i]) * (i < 3 ? -2.0f : 3.0f);
        OK(iterated_decoder_new(codes[which], options, &decoder));
        softpolar_iterated_code_free(codes[which]);
        OK(iterated_decode(decoder, SOFTPOLAR_TYPE_F32, llrs, 49, outputs));
        EXPECT(!memcmp(messages, sent, 16) && holds && rounds >= 1 && rounds <= 2 && positions[4] == 7);
        softpolar_iterated_decoder_free(decoder);
    }
    softpolar_code_free(hamming);
}

static void pac_codes_and_parity_checks_grow_their_lists(void) {
    const uint8_t matrix[] = {1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1};
    size_t k;
    softpolar_builder *builder;
    softpolar_code *checked;
    OK(parity_check_dimension(matrix, 16, 8, &k));
    OK(builder_new(8, k, 0, &builder));
    OK(builder_set_parity_check(builder, matrix, 16));
    OK(builder_build(builder, &checked));
    EXPECT(k == 6);
    FAILS(LENGTH, "15 values", builder_set_parity_check(builder, matrix, 15));
    softpolar_code_free(checked);
    softpolar_builder_free(builder);

    uint16_t sizes[FRAMES];
    softpolar_code_free(code);
    OK(builder_new(N, K, SOFTPOLAR_CRC6, &builder));
    OK(builder_set_pac(builder, 0133));
    OK(builder_build(builder, &code));
    OK(encode(code, sent, BITS, codewords, LLRS));
    for (int index = 0; index < LLRS; index++) llrs[index] = codewords[index] ? -9 : 9;
    OK(options_set_algorithm(options, SOFTPOLAR_ALGORITHM_SO_ADAPTIVE));
    OK(options_set_tolerance(options, 0.01));
    OK(options_set_stop(options, SOFTPOLAR_STOP_ESTIMATE));
    FAILS(ARGUMENT, "stopping rule", options_set_stop(options, 2));
    OK(outputs_set_list_sizes(outputs, sizes, FRAMES));
    bool stopped[FRAMES];
    OK(options_set_budget(options, 1));
    OK(outputs_set_stopped_early(outputs, stopped, FRAMES));
    softpolar_decoder *decoder = new_decoder();
    OK(decode_f32(decoder, llrs, LLRS, outputs));
    EXPECT(arrived() && sizes[0] == 1 && sizes[FRAMES - 1] == 1 && !stopped[0]);
    for (int index = 0; index < N; index++) llrs[index] /= 100;
    OK(decode_f32(decoder, llrs, LLRS, outputs));
    EXPECT(sizes[0] == 1 && stopped[0] && !stopped[1]);
    EXPECT(!softpolar_nr_search_stopped_early(NULL, 0));
    softpolar_decoder_free(decoder);
    softpolar_builder_free(builder);
}

static void options_and_outputs_go_by_name(void) {
    int32_t type;
    size_t len;
    OK(options_set(options, "algorithm", "fscl", NULL, 0));
    OK(options_set(options, "list_size", NULL, (double[]){2}, 1));
    OK(output_describe("list_messages", options, N, K, &type, &len));
    EXPECT(type == SOFTPOLAR_TYPE_BIT && len == 2 * K);
    OK(output_describe("app", NULL, N, K, &type, &len));
    EXPECT(type == SOFTPOLAR_TYPE_LLR && len == N);
    FAILS(UNSUPPORTED, "no app", output_describe("app", options, N, K, &type, &len));
    FAILS(ARGUMENT, "choose from algorithm", options_set(options, "list", NULL, NULL, 0));
    FAILS(ARGUMENT, "one number", options_set(options, "list_size", "8", NULL, 0));
    FAILS(ARGUMENT, "whole numbers", options_set(options, "cores", NULL, (double[]){0, NAN}, 2));
    FAILS(NULL, "name", options_set(options, NULL, NULL, NULL, 0));
    FAILS(ARGUMENT, "type", outputs_set(outputs, "p_error", SOFTPOLAR_TYPE_F32, llrs, FRAMES));

    softpolar_decoder *decoder = new_decoder();
    OK(outputs_set(outputs, "messages", SOFTPOLAR_TYPE_BIT, NULL, 0));
    memset(messages, 7, BITS);
    OK(decode(decoder, SOFTPOLAR_TYPE_F32, llrs, LLRS, outputs));
    EXPECT(!arrived());
    OK(outputs_set(outputs, "messages", SOFTPOLAR_TYPE_BIT, messages, BITS));
    OK(decode(decoder, SOFTPOLAR_TYPE_F32, llrs, LLRS, outputs));
    EXPECT(arrived());
    FAILS(ARGUMENT, "type of LLRs", decode(decoder, SOFTPOLAR_TYPE_U8, llrs, LLRS, outputs));
    softpolar_decoder_free(decoder);
}

static void bad_settings_are_refused(void) {
    softpolar_code *other = code;
    softpolar_decoder *decoder;
    FAILS(ARGUMENT, "power of two", code_new(100, 50, 0, &other));
    EXPECT(other == NULL && softpolar_code_n(other) == 0);
    FAILS(ARGUMENT, "constant term", code_new(N, K, 0x10, &other));
    FAILS(NULL, "created", code_new(N, K, 0, NULL));
    FAILS(NULL, "code", decoder_new(NULL, options, &decoder));
    FAILS(NULL, "options", options_set_pin(NULL, false));
    FAILS(ARGUMENT, "unknown algorithm 99", options_set_algorithm(options, 99));
    FAILS(ARGUMENT, "unknown precision -1", options_set_precision(options, -1));
    FAILS(ARGUMENT, "unknown soft output 2", options_set_soft(options, 2));
    FAILS(ARGUMENT, "unknown instruction set 99", options_set_isa(options, 99));
    OK(options_set_llr_scale(options, NAN));
    FAILS(ARGUMENT, "LLR scale", decoder_new(code, options, &decoder));
    OK(options_set_list_size(options, 3));
    FAILS(ARGUMENT, "list size", decoder_new(code, options, &decoder));
    softpolar_decoder_free(decoder);
}

static void bad_arrays_are_refused(void) {
    OK(options_set_algorithm(options, SOFTPOLAR_ALGORITHM_FSCL));
    softpolar_decoder *decoder = new_decoder();
    FAILS(NULL, "decoder", decode_f32(NULL, llrs, LLRS, outputs));
    FAILS(NULL, "llrs", decode_f32(decoder, NULL, LLRS, outputs));
    FAILS(NULL, "outputs", decode_f32(decoder, llrs, LLRS, NULL));
    FAILS(NULL, "app", outputs_set_app_i8(outputs, NULL, LLRS));
    FAILS(LENGTH, "inside a frame", decode_f32(decoder, llrs, LLRS - 1, outputs));
    FAILS(LENGTH, "messages buffer", decode_f32(decoder, llrs, N, outputs));
    FAILS(LENGTH, "cannot hold", decode_f32(decoder, llrs, (size_t)-N, outputs));
    FAILS(ARGUMENT, "aligned", decode_f32(decoder, (void *)((char *)llrs + 1), N, outputs));
    OK(outputs_set_app_f32(outputs, llrs, LLRS));
    FAILS(ARGUMENT, "llrs and app overlap", decode_f32(decoder, llrs, LLRS, outputs));
    FAILS(UNSUPPORTED, "no app", decode_i8(decoder, (int8_t *)codewords, LLRS, outputs));
    OK(outputs_set_app_f32(outputs, NULL, 0));
    llrs[2 * N + 5] = NAN;
    FAILS(INPUT, "frame 2, position 5", decode_f32(decoder, llrs, LLRS, outputs));
    OK(outputs_set_messages(outputs, messages, 0));
    OK(decode_f32(decoder, NULL, 0, outputs));
    softpolar_decoder_free(decoder);

    FAILS(NULL, "codewords", encode(code, sent, K, NULL, N));
    FAILS(LENGTH, "codewords", encode(code, sent, K, codewords, 2 * N));
    FAILS(ARGUMENT, "overlap", encode(code, codewords + N - 1, K, codewords, N));
    FAILS(INPUT, "is 2", encode(code, (uint8_t[K]){2}, K, codewords, N));
}

static void a_dci_is_decoded_and_found(void) {
    softpolar_nr_encoder *encoder;
    softpolar_nr_decoder *decoder;
    FAILS(ARGUMENT, "unknown channel 4", nr_encoder_new(4, K, N, 0, &encoder));
    FAILS(ARGUMENT, "modulation", nr_encoder_new(SOFTPOLAR_NR_UCI, 2, N, 0, &encoder));
    FAILS(ARGUMENT, "not downlink", nr_encoder_new(SOFTPOLAR_NR_DOWNLINK, K, N, 9, &encoder));
    FAILS(ARGUMENT, "not bch", nr_encoder_new(SOFTPOLAR_NR_BCH, 32, 864, 9, &encoder));
    OK(nr_encoder_new(SOFTPOLAR_NR_DCI, K, N, 9, &encoder));
    OK(nr_encode(encoder, sent, BITS, codewords, LLRS));
    for (int i = 0; i < LLRS; i++) llrs[i] = 4 - 8 * codewords[i];
    OK(nr_decoder_new(options, &decoder));
    every_type(NULL, decoder, 1);
    FAILS(NULL, "decoder", nr_decode_f32(NULL, SOFTPOLAR_NR_DCI, K, N, 9, llrs, LLRS, outputs));
    FAILS(ARGUMENT, "channel", nr_decode_f32(decoder, -1, K, N, 9, llrs, LLRS, outputs));

    double doubles[N];
    int16_t shorts[N];
    for (int i = 0; i < N; i++) doubles[i] = llrs[N + i], shorts[i] = 16 * llrs[2 * N + i];
    softpolar_nr_search *search;
    OK(nr_search_new(&search));
    OK(nr_search_add_f32(search, K, llrs, N));
    OK(nr_search_add_f64(search, K, doubles, N));
    OK(nr_search_add_i16(search, K, shorts, N));
    FAILS(ARGUMENT, "140", nr_search_add_f32(search, 141, llrs, 400));
    FAILS(NULL, "llrs", nr_search_add_i8(search, K, NULL, N));
    FAILS(NULL, "rntis", nr_search_run(search, decoder, NULL, 1));
    OK(nr_search_run(search, decoder, (uint16_t[]){0x4601}, 1));
    EXPECT(softpolar_nr_search_count(search) == 0);
    OK(nr_search_run_any(search, decoder));
    for (size_t index = 0; index < 3; index++) {
        size_t candidate;
        uint16_t rnti;
        double p_error, bound;
        OK(nr_search_match(search, index, &candidate, &rnti, &p_error));
        OK(nr_search_p_error_bound(search, index, &bound));
        OK(nr_search_payload(search, index, messages, K));
        EXPECT(candidate == index && rnti == 9 && p_error <= bound && bound < 1e-3);
        EXPECT(!memcmp(messages, sent + index * K, K));
    }
    FAILS(LENGTH, "A is 8", nr_search_payload(search, 0, messages, K + 1));
    OK(nr_search_clear(search));
    FAILS(ARGUMENT, "no match 0", nr_search_payload(search, 0, messages, K));
    softpolar_nr_search_free(search);
    softpolar_nr_decoder_free(decoder);
    softpolar_nr_encoder_free(encoder);
}

static void a_slot_keeps_its_good_entries(void) {
    softpolar_nr_transmission *handle;
    softpolar_nr_encoder *dci, *pbch;
    softpolar_nr_decoder *decoder;
    softpolar_nr_slot *slot;
    OK(options_set_plan_capacity(options, 2));
    OK(options_set_cores(options, (size_t[]){0}, 1));
    OK(nr_decoder_new(options, &decoder));
    EXPECT(softpolar_nr_decoder_batch_size(decoder, SOFTPOLAR_NR_DCI, 40, 216) >= 64);
    OK(nr_transmission_new(SOFTPOLAR_NR_DCI, 40, 216, 0x1234, &handle));
    OK(nr_decoder_prepare(decoder, handle));
    OK(nr_encoder_new(SOFTPOLAR_NR_UCI, 20, 64, 0, &dci));
    FAILS(NULL, "transmission", nr_encoder_set(dci, NULL));
    OK(nr_encoder_set(dci, handle));
    OK(nr_encode(dci, sent, 40, codewords, 216));
    for (int i = 0; i < 216; i++) llrs[i] = 3 - 6.0f * codewords[i];

    uint16_t rnti = 0;
    OK(nr_slot_new(2, &slot));
    OK(nr_transmission_set_any_rnti(handle));
    OK(outputs_set_messages(outputs, messages + 40, 40));
    OK(nr_slot_add_f32(slot, handle, llrs, 215, outputs));
    FAILS(NULL, "llrs", nr_slot_add_f32(slot, handle, NULL, 216, outputs));
    OK(outputs_set_messages(outputs, messages, 40));
    OK(outputs_set_rntis(outputs, &rnti, 1));
    OK(nr_slot_add_f32(slot, handle, llrs, 216, outputs));
    OK(outputs_set_rntis(outputs, NULL, 0));
    OK(outputs_set_messages(outputs, messages + 70, 40));
    OK(nr_slot_add_f32(slot, handle, llrs, 216, outputs));
    OK(nr_slot_run(slot, decoder));
    FAILS(LENGTH, "inside a frame", nr_slot_status(slot, 0));
    FAILS(NULL, "llrs", nr_slot_status(slot, 1));
    OK(nr_slot_status(slot, 2));
    FAILS(ARGUMENT, "overlap", nr_slot_status(slot, 3));
    FAILS(ARGUMENT, "no entry 4", nr_slot_status(slot, 4));
    EXPECT(rnti == 0x1234 && !memcmp(messages, sent, 40));

    FAILS(ARGUMENT, "L_max", nr_transmission_set_pbch(handle, 1, 5));
    OK(nr_transmission_set_pbch(handle, 967, 8));
    OK(nr_transmission_set_recovered(handle));
    EXPECT(softpolar_nr_transmission_frame_len(handle) == 512);
    OK(nr_encoder_new_for(handle, &pbch));
    OK(nr_encode(pbch, sent, 32, codewords, 512));
    for (int i = 0; i < 1024; i++) llrs[i] = i < 512 ? 3 - 6.0f * codewords[i] : 0;
    OK(outputs_set_messages(outputs, messages, 32));
    OK(nr_combine_f32(decoder, handle, llrs, 1024, outputs));
    EXPECT(!memcmp(messages, sent, 32));

    softpolar_nr_slot_free(slot);
    softpolar_nr_encoder_free(dci);
    softpolar_nr_encoder_free(pbch);
    softpolar_nr_transmission_free(handle);
    softpolar_nr_decoder_free(decoder);
}

static void a_code_may_have_any_length_order_and_frozen_values(void) {
    enum { LEN = 50, FROZEN = N - K };
    softpolar_builder *builder;
    softpolar_code *plain, *coset;
    softpolar_decoder *decoder;
    OK(builder_new(LEN, K, 0, &builder));
    FAILS(ARGUMENT, "rate matching", builder_build(builder, &plain));
    OK(builder_set_rate_matching(builder, SOFTPOLAR_RATE_MATCHING_PUNCTURE));
    OK(builder_set_construction(builder, SOFTPOLAR_CONSTRUCTION_BSC, 0.1));
    OK(builder_set_bit_reversed(builder, true));
    OK(builder_build(builder, &plain));
    OK(builder_set_frozen_values(builder, sent + K, FROZEN));
    OK(builder_build(builder, &coset));
    OK(encode(coset, sent, K, codewords, LEN));
    for (int i = 0; i < LEN; i++) llrs[i] = 3 - 6.0f * codewords[i];
    OK(decoder_new(plain, options, &decoder));
    OK(outputs_set_messages(outputs, messages, K));
    OK(outputs_set_codewords(outputs, codewords + LEN, LEN));
    OK(decode_with_frozen_values_f32(decoder, llrs, LEN, sent + K, FROZEN, outputs));
    EXPECT(!memcmp(messages, sent, K) && !memcmp(codewords, codewords + LEN, LEN));
    FAILS(LENGTH, "frozen_values", decode_with_frozen_values_f32(decoder, llrs, LEN, sent, 1, outputs));
    softpolar_decoder_free(decoder);
    softpolar_code_free(plain);
    softpolar_code_free(coset);
    softpolar_builder_free(builder);
}

static void a_word_is_found_from_its_syndrome(void) {
    enum { LEN = N - K };
    size_t order[N];
    uint8_t syndrome[LEN];
    bool ok = false;
    softpolar_builder *builder;
    softpolar_code *ranked;
    softpolar_decoder *decoder;
    OK(builder_new(N, K, SOFTPOLAR_CRC6, &builder));
    OK(builder_reliability_order(builder, order, N));
    FAILS(LENGTH, "order", builder_reliability_order(builder, order, N - 1));
    EXPECT(order[0] == 0 && order[N - 1] == N - 1);
    OK(builder_set_order(builder, order, N));
    OK(builder_build(builder, &ranked));
    EXPECT(softpolar_code_syndrome_len(ranked) == LEN);
    for (int i = 0; i < N; i++) codewords[i] = i * i / 3 % 2;
    for (int i = 0; i < N; i++) llrs[i] = (3 - 6.0f * codewords[i]) * (i == 9 ? -1 : 1);
    OK(syndromes(ranked, codewords, N, syndrome, LEN));
    OK(decoder_new(ranked, options, &decoder));
    OK(outputs_set_messages(outputs, messages, K));
    OK(outputs_set_codewords(outputs, codewords + N, N));
    OK(outputs_set_crc_ok(outputs, &ok, 1));
    OK(decode_with_syndromes(decoder, SOFTPOLAR_TYPE_F32, llrs, N, syndrome, LEN, outputs));
    EXPECT(ok && !memcmp(codewords, codewords + N, N));
    FAILS(LENGTH, "syndromes", decode_with_syndromes(decoder, SOFTPOLAR_TYPE_F32, llrs, N, syndrome, 1, outputs));
    softpolar_decoder_free(decoder);
    softpolar_code_free(ranked);
    softpolar_builder_free(builder);
}

static void packed_bits_go_in_and_come_out(void) {
    uint8_t packed[FRAMES] = {0}, words[LLRS / 8], decoded[FRAMES];
    for (int i = 0; i < BITS; i++) packed[i / 8] |= sent[i] << (7 - i % 8);
    OK(encode_packed(code, packed, FRAMES, words, sizeof words));
    for (int i = 0; i < LLRS; i++) EXPECT((words[i / 8] >> (7 - i % 8) & 1) == codewords[i]);
    FAILS(LENGTH, "codewords", encode_packed(code, packed, FRAMES, words, 9));
    softpolar_decoder *decoder = new_decoder();
    EXPECT(softpolar_decoder_batch_size(decoder) >= 64);
    EXPECT(softpolar_decoder_min_batch_size(decoder) - 1 < softpolar_decoder_batch_size(decoder));
    OK(outputs_set_messages(outputs, NULL, 0));
    OK(outputs_set_packed_messages(outputs, decoded, FRAMES));
    OK(decode_f32(decoder, llrs, LLRS, outputs));
    EXPECT(!memcmp(decoded, packed, FRAMES));
    softpolar_decoder_free(decoder);
}

static void a_decoder_works_after_a_fork(void) {
    OK(options_set_threads(options, 2));
    OK(options_set_pin(options, false));
    softpolar_decoder *decoder = new_decoder(), *unused = new_decoder();
    OK(decode_f32(decoder, llrs, LLRS, outputs));
    EXPECT(arrived());
    pid_t child = fork();
    if (child == 0) alarm(60);  // A child that waits for the vanished threads ends here.
    OK(decode_f32(decoder, llrs, LLRS, outputs));
    EXPECT(arrived());
    softpolar_decoder_free(decoder);
    softpolar_decoder_free(unused);
    if (child == 0) _exit(0);
    int status;
    EXPECT(waitpid(child, &status, 0) == child && status == 0);
}

int main(void) {
    EXPECT(!strcmp(softpolar_last_error(), "") && !strcmp(softpolar_version(), VERSION));
    run(every_precision_takes_every_type);
    run(every_algorithm_is_the_one_named);
    run(every_output_is_filled);
    run(message_llrs_do_not_depend_on_an_unknown_scale);
    run(a_builder_describes_codes);
    run(a_code_shows_its_matrices);
    run(a_product_and_its_table_correct_errors);
    run(pac_codes_and_parity_checks_grow_their_lists);
    run(options_and_outputs_go_by_name);
    run(bad_settings_are_refused);
    run(bad_arrays_are_refused);
    run(a_dci_is_decoded_and_found);
    run(a_slot_keeps_its_good_entries);
    run(a_code_may_have_any_length_order_and_frozen_values);
    run(a_word_is_found_from_its_syndrome);
    run(packed_bits_go_in_and_come_out);
    run(a_decoder_works_after_a_fork);
    puts("api.c: every check holds");
}

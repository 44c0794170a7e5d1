// Decodes slots of UCIs of changing sizes as a radio would: on its own thread, from 8-bit LLRs of
// unknown scale to packed bits, and with no allocation once it is prepared.
#include <softpolar.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(call)                                          \
    do {                                                     \
        if (softpolar_##call != SOFTPOLAR_OK) {              \
            fprintf(stderr, "%s\n", softpolar_last_error()); \
            exit(1);                                         \
        }                                                    \
    } while (0)

enum { USERS = 16, MOST_BYTES = 16, MOST_E = 512 };

static struct {
    size_t a, e;
    uint8_t sent[MOST_BYTES], decoded[MOST_BYTES];
    int8_t llrs[MOST_E];
    double bound;
} users[USERS];

// The other end of the link: a random payload, and a weak wrong LLR now and then.
static void transmit(int user) {
    size_t bytes = 3 + rand() % (MOST_BYTES - 2), a = 8 * bytes, e = 3 * a + rand() % 100;
    uint8_t bits[MOST_E / 8];
    for (size_t i = 0; i < bytes; i++) users[user].sent[i] = rand();
    softpolar_nr_encoder *encoder;
    CHECK(nr_encoder_new(SOFTPOLAR_NR_UCI, a, e, 0, &encoder));
    CHECK(nr_encode_packed(encoder, users[user].sent, bytes, bits, (e + 7) / 8));
    softpolar_nr_encoder_free(encoder);
    for (size_t i = 0; i < e; i++)
        users[user].llrs[i] = (bits[i / 8] >> (7 - i % 8) & 1 ? -1 : 1) * (i % 17 ? 25 : -6);
    users[user].a = a, users[user].e = e;
}

int main(void) {
    softpolar_options *options;
    CHECK(options_new(&options));
    CHECK(options_set_algorithm(options, SOFTPOLAR_ALGORITHM_SO_ADAPTIVE));
    CHECK(options_set_list_size(options, 8));
    CHECK(options_set_precision(options, SOFTPOLAR_PRECISION_I8));
    CHECK(options_set_arithmetic(options, SOFTPOLAR_ARITHMETIC_LOG_MAP));
    CHECK(options_set_unknown_scale(options, true));
    CHECK(options_set_threads(options, 1));

    softpolar_nr_decoder *decoder;
    softpolar_nr_transmission *uci;
    softpolar_outputs *outputs;
    softpolar_nr_slot *slot;
    CHECK(nr_decoder_new(options, &decoder));
    CHECK(nr_decoder_prepare(decoder, NULL));
    CHECK(nr_transmission_new(SOFTPOLAR_NR_UCI, 24, 72, 0, &uci));
    CHECK(outputs_new(&outputs));
    CHECK(nr_slot_new(USERS, &slot));

    int good = 0, slots = 20;
    for (int number = 0; number < slots; number++) {
        for (int i = 0; i < USERS; i++) transmit(i);

        CHECK(nr_slot_clear(slot));
        for (int i = 0; i < USERS; i++) {
            CHECK(nr_transmission_set(uci, SOFTPOLAR_NR_UCI, users[i].a, users[i].e, 0));
            CHECK(outputs_set_packed_messages(outputs, users[i].decoded, users[i].a / 8));
            CHECK(outputs_set_p_error_bound(outputs, &users[i].bound, 1));
            CHECK(nr_slot_add_i8(slot, uci, users[i].llrs, users[i].e, outputs));
        }
        CHECK(nr_slot_run(slot, decoder));

        for (int i = 0; i < USERS; i++) {
            bool accepted = softpolar_nr_slot_status(slot, i) == SOFTPOLAR_OK && users[i].bound < 1e-3;
            good += accepted && !memcmp(users[i].decoded, users[i].sent, users[i].a / 8);
        }
    }
    printf("%d of %d payloads arrived\n", good, slots * USERS);

    softpolar_nr_slot_free(slot);
    softpolar_outputs_free(outputs);
    softpolar_nr_transmission_free(uci);
    softpolar_nr_decoder_free(decoder);
    softpolar_options_free(options);
    return good != slots * USERS;
}

// Hides a DCI in a control region of noise, and finds it by a blind search on 8-bit LLRs.
//     c++ -std=c++17 pdcch.cpp $(pkg-config --cflags --libs softpolar)
#include <softpolar.h>

#include <algorithm>
#include <cstdio>
#include <memory>
#include <random>
#include <stdexcept>
#include <vector>

static void check(softpolar_status status) {
    if (status != SOFTPOLAR_OK) throw std::runtime_error(softpolar_last_error());
}

// Calls a constructor, and frees its handle at the end of the scope.
template <class Handle, class Create, class... Arguments>
static auto own(void (*destroy)(Handle *), Create create, Arguments... arguments) {
    Handle *handle;
    check(create(arguments..., &handle));
    return std::unique_ptr<Handle, void (*)(Handle *)>(handle, destroy);
}

int main() {
    constexpr size_t a = 39, e = 216, region = 1728, start = 432;
    constexpr uint16_t rntis[] = {0x4601, 0xFFFF};

    std::mt19937 random(1);
    std::vector<uint8_t> payload(a), sent(e);
    for (auto &bit : payload) bit = random() % 2;
    auto encoder =
        own(softpolar_nr_encoder_free, softpolar_nr_encoder_new, SOFTPOLAR_NR_DCI, a, e, rntis[0]);
    check(softpolar_nr_encode(encoder.get(), payload.data(), a, sent.data(), e));

    // An int8_t LLR has 4 steps to a nat.
    std::normal_distribution<float> noise(0, 4 * 2.5f);
    std::vector<int8_t> llrs(region);
    for (size_t i = 0; i < region; i++) {
        float signal = i >= start && i < start + e ? 4 * 3.0f * (1 - 2 * sent[i - start]) : 0;
        llrs[i] = static_cast<int8_t>(std::clamp(signal + noise(random), -127.0f, 127.0f));
    }

    auto options = own(softpolar_options_free, softpolar_options_new);
    check(softpolar_options_set_list_size(options.get(), 8));
    check(softpolar_options_set_precision(options.get(), SOFTPOLAR_PRECISION_I8));
    auto decoder = own(softpolar_nr_decoder_free, softpolar_nr_decoder_new, options.get());

    struct Place {
        size_t a, start, e;
    };
    std::vector<Place> places;
    auto search = own(softpolar_nr_search_free, softpolar_nr_search_new);
    for (size_t size : {39, 52}) {
        for (size_t length : {108, 216, 432, 864}) {
            for (size_t first = 0; first + length <= region; first += length) {
                check(softpolar_nr_search_add_i8(search.get(), size, &llrs[first], length));
                places.push_back({size, first, length});
            }
        }
    }
    check(softpolar_nr_search_run(search.get(), decoder.get(), rntis, 2));

    bool found = false;
    for (size_t index = 0; index < softpolar_nr_search_count(search.get()); index++) {
        size_t candidate;
        uint16_t rnti;
        double p_error, bound;
        check(softpolar_nr_search_match(search.get(), index, &candidate, &rnti, &p_error));
        check(softpolar_nr_search_p_error_bound(search.get(), index, &bound));
        if (bound > 1e-3) continue;

        Place place = places[candidate];
        std::vector<uint8_t> bits(place.a);
        check(softpolar_nr_search_payload(search.get(), index, bits.data(), bits.size()));
        std::printf("%zu bits for RNTI %#x in LLRs %zu to %zu, p_error %.1e\n", place.a, rnti,
                    place.start, place.start + place.e - 1, p_error);
        found |= rnti == rntis[0] && place.start == start && bits == payload;
    }
    return found ? 0 : 1;
}

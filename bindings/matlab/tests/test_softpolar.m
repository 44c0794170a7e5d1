function test_softpolar(binary)
% The package, as a user meets it. `binary` is the path of the softpolar command.
    rand('state', 1);
    randn('state', 1);
    the_encoder_multiplies_by_the_generator();
    the_app_is_that_of_all_codewords();
    every_class_and_output_has_its_shape();
    codes_take_their_options();
    the_5g_chain_comes_back();
    errors_name_their_cause();
    the_command_writes_what_the_package_gives(binary);
    assert(softpolar_mex('census') == 0, 'an object outlived its variables');
    a_decoder_lives_between_calls();
    disp('The package passed its tests.');
end

function llrs = noisy(sent, mean_llr)
    llrs = mean_llr * (1 - 2 * sent) + sqrt(2 * mean_llr) * randn(size(sent));
end

function refused(kind, words, call)
    try
        call();
    catch failure
        assert(strcmp(failure.identifier, ['softpolar:' kind]) && any(strfind(failure.message, words)), ...
               '%s: %s, where "%s" was expected', failure.identifier, failure.message, words);
        return;
    end
    error('no error with "%s"', words);
end

function the_encoder_multiplies_by_the_generator()
    generator = kron(kron([1 0; 1 1], [1 0; 1 1]), [1 0; 1 1]);
    info = [4 6 7 8];
    mask = ~ismember(1:8, info);
    for choice = {{'info', info}, {'frozen', mask}, {'frozen', uint8([1 2 3 5])}, {'order', [1 2 3 5 info]}, {'scores', mask / 2}}
        code = softpolar.Code(8, 4, choice{1}{:});
        assert(isequal(code.frozen, mask.') && isequal(code.encode(eye(4)), generator(info, :).'));
    end
end

function the_app_is_that_of_all_codewords()
    code = softpolar.Code(16, 5);
    words = code.encode(dec2bin(0:31).' == '1');
    llrs = noisy(words(:, 1:20), 1);
    weights = exp(-llrs.' * words);
    decoder = softpolar.Decoder(code, 'list_size', 32, 'precision', 'f64');
    result = decoder.decode(llrs);
    assert(norm(result.app - log((weights * ~words.') ./ (weights * words.')).') < 1e-9);
    assert(norm(result.extrinsic + llrs - result.app) < 1e-9);
    assert(norm(result.p_error.' - 1 + max(weights, [], 2) ./ sum(weights, 2)) < 1e-9);
end

function every_class_and_output_has_its_shape()
    code = softpolar.Code(64, 20, 'crc', 'crc6');
    decoder = softpolar.Decoder(code, 'list_size', 2, 'precision', 'i16');
    shapes = {'messages', 20, 'logical'; 'packed_messages', 3, 'uint8'; 'crc_ok', 1, 'logical'
              'codewords', 64, 'logical'; 'p_error_bound', 1, 'double'; 'list_metrics', 2, 'double'
              'list_messages', 40, 'logical'; 'list_sizes', 1, 'uint16'; 'message_llrs', 20, ''};
    for type = {'double', 'single', 'int16', 'int8'}
        for frames = [0 1 70]
            messages = rand(20, frames) < 0.5;
            llrs = cast(40 - 80 * code.encode(messages), type{1});
            result = decoder.decode(llrs, shapes{:, 1});
            shapes{end, 3} = type{1};
            for row = 1:size(shapes, 1)
                output = result.(shapes{row, 1});
                assert(isequal(size(output), [shapes{row, 2}, frames]) && isa(output, shapes{row, 3}));
            end
            assert(isequal(result.messages, messages, result.message_llrs < 0) && all(result.crc_ok));
        end
    end
    hard = softpolar.Decoder(code, 'algorithm', 'sc', 'positive_is_one', true);
    result = hard.decode(-llrs);
    assert(isequal(fieldnames(result), {'messages'; 'crc_ok'}) && isequal(result.messages, messages));
end

function codes_take_their_options()
    checks = [ones(1, 8); dec2bin(0:7).' == '1'];
    hamming = softpolar.Code(8, 4, 'parity_check', sparse(checks));
    assert(~any(any(mod(checks * hamming.encode(eye(4)), 2))));
    bch = softpolar.Code(7, 4, 'construction', 'bch');
    generator = mod(tril(ones(4)) * double(bch.encode(eye(4))).', 2);
    mixed = softpolar.Code(7, 4, 'generator', generator);
    assert(isequal(double(mixed.encode(eye(4))).', generator));
    systematic = softpolar.Code(32, 12, 'systematic', true);
    words = systematic.encode(eye(12));
    assert(isequal(words(~systematic.frozen, :), eye(12)));
    ruled = softpolar.Code(4, 1, 'info', 2, 'constraints', {3, 2});
    assert(isequal(ruled.encode(1), [0; 1; 1; 0]));
    for options = {{128, 'pac', '133', 'construction', 'rm'}, {100, 'rate_matching', 'shorten'}, ...
                   {128, 'dynamic', 'full', 'bit_reversed', true, 'frozen_values', ones(1, 64)}}
        code = softpolar.Code(options{1}{1}, 64, options{1}{2:end});
        messages = rand(64, 9) < 0.5;
        decoder = softpolar.Decoder(code, 'algorithm', 'so-adaptive', 'stop', 'bound', 'tolerance', 1e-3);
        result = decoder.decode(noisy(code.encode(messages), 12));
        assert(isequal(result.messages, messages));
    end
end

function the_5g_chain_comes_back()
    decoder = softpolar.nr.Decoder('list_size', 8);
    for sizes = {{'uci', 400, 1089}, {'uci', 16, 60, 'recovered', true}, {'dci', 39, 216, 'rnti', 4660}, ...
                 {'uci', 5, 48}, {'downlink', 30, 124}, {'bch', 32, 864, 'cell_id', 17, 'lmax', 20}}
        transmission = softpolar.nr.Transmission(sizes{1}{:});
        payloads = rand(transmission.a, 5) < 0.5;
        sent = transmission.encode(payloads);
        result = decoder.decode(transmission, noisy(sent, 8));
        assert(isequal(result.messages, payloads) && isequal(result.app < 0, sent) && all(result.crc_ok));
    end
    dci = softpolar.nr.Transmission('dci', 39, 216, 'rnti', 4660);
    llrs = noisy(dci.encode(ones(39, 1)), 8);
    found = decoder.decode(softpolar.nr.Transmission('dci', 39, 216, 'rnti', 'any'), llrs);
    other = decoder.decode(softpolar.nr.Transmission('dci', 39, 216, 'rnti', 4661), llrs);
    assert(found.rntis == 4660 && ~other.crc_ok);
end

function errors_name_their_cause()
    code = softpolar.Code(8, 4);
    decoder = softpolar.Decoder(code, 'algorithm', 'fscl');
    refused('argument', 'power of two', @() softpolar.Code(9, 4));
    refused('argument', 'k must be a whole number', @() softpolar.Code(8, 2.5));
    refused('argument', 'count from 1', @() softpolar.Code(8, 4, 'frozen', [0 1 2 4]));
    refused('argument', 'only one of', @() softpolar.Code(8, 4, 'info', 5:8, 'construction', 'rm'));
    refused('argument', 'pac takes a text', @() softpolar.Code(8, 4, 'pac', 133));
    refused('argument', 'choose from algorithm, list_size', @() softpolar.Decoder(code, 'list', 8));
    refused('argument', 'whole numbers', @() softpolar.Decoder(code, 'list_size', -1));
    refused('argument', 'true or false', @() softpolar.Decoder(code, 'pin', 2));
    refused('argument', 'real numbers', @() softpolar.Decoder(code, 'list_size', {8}));
    refused('argument', 'pairs', @() softpolar.Decoder(code, 'list_size'));
    refused('argument', 'unknown precision "%s"', @() softpolar.Decoder(code, 'precision', '%s'));
    refused('argument', 'transpose', @() decoder.decode(ones(3, 8)));
    refused('argument', 'not logical', @() decoder.decode(true(8, 1)));
    refused('argument', 'full, real', @() decoder.decode(complex(ones(8, 1), 1)));
    refused('argument', 'full, real', @() decoder.decode(sparse(ones(8, 1))));
    refused('argument', 'unknown output', @() decoder.decode(ones(8, 1), 'llr'));
    refused('unsupported', 'no app', @() decoder.decode(ones(8, 1), 'app'));
    refused('input', 'frame 1, position 0 is NaN', @() decoder.decode([ones(8, 1), nan(8, 1)]));
    refused('input', '(3, 1) is 256', @() code.encode([0; 1; 256; 0]));
    refused('argument', 'from 1 to 140', @() softpolar.nr.Transmission('dci', 141, 864));
    refused('argument', 'unknown channel', @() softpolar.nr.Transmission('pdsch', 40, 864));
    refused('argument', 'rnti must be', @() softpolar.nr.Transmission('dci', 40, 864, 'rnti', 65536));
    refused('argument', 'lmax must be', @() softpolar.nr.Transmission('bch', 32, 864, 'cell_id', 1));
    delete(decoder);
    delete(code);
end

function the_command_writes_what_the_package_gives(binary)
    code = softpolar.Code(32, 11);
    decoder = softpolar.Decoder(code);
    llrs = single(noisy(code.encode(rand(11, 7) < 0.5), 2));
    files = strcat(tempname(), {'-llrs.mat', '-out.mat', '-app.mat'});
    save(files{1}, 'llrs', '-v7');
    assert(system(sprintf('"%s" decode --n 32 --k 11 "%s" --out "%s" --app "%s"', binary, files{:})) == 0);
    [bits, soft, result] = deal(load(files{2}), load(files{3}), decoder.decode(llrs));
    delete(files{:});
    assert(islogical(bits.out) && isequal(bits.out, result.messages) && isequal(soft.app, result.app));
end

function a_decoder_lives_between_calls()
    decoder = softpolar.Decoder(softpolar.Code(8, 4), 'threads', 2);
    copy = decoder;
    clear decoder softpolar_mex;
    result = copy.decode(ones(8, 3));
    assert(~any(result.messages(:)) && softpolar_mex('census') == 2);
    delete(copy);
    assert(softpolar_mex('census') <= 1);
end

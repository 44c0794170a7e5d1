function rate(binary)
% The rate of decode in calls of 1,000 frames over that of `softpolar bench`, whose path is `binary`.
% Each figure is the median of 15 turns.
    code = softpolar.Code(1024, 512, 'crc', 'crc11');
    mean_llr = 2 * 10 ^ 0.2;
    nats = mean_llr * (1 - 2 * code.encode(rand(512, 1000) < 0.5)) + sqrt(2 * mean_llr) * randn(1024, 1000);
    cases = {'f32', 'log-map', single(nats); 'f32', 'log-map', nats; 'i16', 'max-log', int16(16 * nats)
             'i8', 'log-map', int8(4 * nats); 'i8', 'max-log', int8(4 * nats); 'i8', 'log-map', nats};
    for row = 1:size(cases, 1)
        [precision, arithmetic, llrs] = cases{row, :};
        decoder = softpolar.Decoder(code, 'precision', precision, 'arithmetic', arithmetic, 'threads', 1);
        flags = '--n 1024 --k 512 --crc crc11 --ebn0 2 --threads 1 --seconds 0.1 --json';
        command = sprintf('"%s" bench %s --precision %s --arithmetic %s', binary, flags, precision, arithmetic);
        ratios = zeros(1, 15);
        for turn = 1:numel(ratios)
            [~, json] = system(command);
            bench = jsondecode(json);
            [start, calls] = deal(tic, 0);
            while toc(start) < 0.1
                result = decoder.decode(llrs, 'messages', 'crc_ok', 'app');
                calls = calls + 1;
            end
            ratios(turn) = calls * numel(result.crc_ok) / toc(start) / bench.frames_per_s;
        end
        fprintf('%s %s, %s LLRs: %.2f\n', precision, arithmetic, class(llrs), median(ratios));
    end
end

classdef Transmission < softpolar.internal.Native
    % A payload of a bits, sent as e bits on a channel of 3GPP TS 38.212.
    %
    %   dci = softpolar.nr.Transmission('dci', a, e, 'rnti', 17921)     % or 'rnti', 'any'
    %   uci = softpolar.nr.Transmission('uci', a, e, 'recovered', true) % without rate matching
    %   bch = softpolar.nr.Transmission('bch', 32, 864, 'cell_id', 17, 'lmax', 8)
    %   sent = dci.encode(payloads)            % a-by-frames in, e-by-frames out

    properties (SetAccess = private)
        channel
        a
        e
        rnti
        frame_len  % e, or N for each block if it is recovered
    end

    methods
        function self = Transmission(channel, a, e, varargin)
            options = struct('rnti', 0, 'cell_id', [], 'lmax', [], 'recovered', 0);
            given = softpolar.internal.named(varargin);
            for name = fieldnames(given).'
                if ~isfield(options, name{1})
                    error('softpolar:argument', 'unknown option "%s"; choose from %s', ...
                          name{1}, strjoin(fieldnames(options).', ', '));
                end
                options.(name{1}) = given.(name{1});
            end
            self.channel = softpolar.internal.plain(channel);
            self.a = softpolar.internal.plain(a);
            self.e = softpolar.internal.plain(e);
            self.rnti = options.rnti;
            made = softpolar_mex('transmission', self.channel, self.a, self.e, options.rnti, ...
                                 options.cell_id, options.lmax, options.recovered);
            self.Id = made(1);
            self.frame_len = made(2);
        end

        function sent = encode(self, payloads)
            % Each column of payloads becomes a logical column of bits, as they are before scrambling.
            sent = softpolar_mex('encode', self.Id, softpolar.internal.bits(payloads, 'the payloads'));
        end
    end
end

classdef Code < softpolar.internal.Native
    % A polar code of length n with k message bits, not counting the CRC.
    %
    %   code = softpolar.Code(n, k, name, value, ...)
    %   codewords = code.encode(messages)      % k-by-frames in, n-by-frames out
    %
    % The options are those of docs/matlab.md, such as 'crc', 'crc11'. Indices count from 1.

    properties (SetAccess = private)
        n
        k
        frozen  % Whether each bit of u is frozen
    end

    methods
        function self = Code(n, k, varargin)
            options = softpolar.internal.named(varargin);
            choices = {'construction', 'order', 'scores', 'frozen', 'info', 'parity_check', 'generator'};
            if sum(isfield(options, choices)) > 1
                error('softpolar:argument', 'give only one of %s', strjoin(choices, ', '));
            end
            [n, k] = deal(softpolar.internal.plain(n), softpolar.internal.plain(k));
            [checks, rules] = deal([], {});
            for at = 1:2:numel(varargin)
                [name, value] = deal(char(varargin{at}), varargin{at + 1});
                switch name
                    case {'order', 'frozen', 'info'}
                        options.(name) = softpolar.internal.indices(value, name, n);
                    case {'parity_check', 'generator'}
                        checks = softpolar.internal.bits(value, name).';
                        if ~isequal(size(checks, 1), n)
                            error('softpolar:argument', '%s must have n columns, not %d', name, size(value, 2));
                        end
                        if strcmp(name, 'generator')
                            checks = uint8(checks);
                        end
                        options = rmfield(options, name);
                    case 'constraints'
                        if ~iscell(value) || size(value, 2) ~= 2 || ~all(cellfun(@isscalar, value(:, 1)))
                            error('softpolar:argument', 'constraints must be cells, with a target and its sources in each row');
                        end
                        rule = @(target, sources) softpolar.internal.indices([target; sources(:)], name, n);
                        rules = cellfun(rule, value(:, 1), value(:, 2), 'UniformOutput', false);
                        options = rmfield(options, name);
                end
            end
            made = softpolar_mex('code', n, k, options, checks, rules);
            self.Id = made(1);
            self.n = n;
            self.k = k;
            self.frozen = softpolar_mex('frozen', self.Id, 2 ^ nextpow2(n));
        end

        function codewords = encode(self, messages)
            % Each column of messages becomes a logical column of n bits.
            codewords = softpolar_mex('encode', self.Id, softpolar.internal.bits(messages, 'the messages'));
        end
    end
end

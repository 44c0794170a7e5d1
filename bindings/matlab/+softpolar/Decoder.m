classdef Decoder < softpolar.internal.Native
    % A decoder for one code. It keeps its memory and its threads between calls.
    %
    %   decoder = softpolar.Decoder(code, name, value, ...)
    %   result = decoder.decode(llrs)          % n-by-frames; positive for bit 0
    %   result = decoder.decode(llrs, 'messages', 'p_error_bound')
    %
    % The options and outputs are those of docs/matlab.md, such as 'list_size', 8.

    properties (SetAccess = private)
        code
    end

    methods
        function self = Decoder(code, varargin)
            if ~isa(code, 'softpolar.Code')
                error('softpolar:argument', 'the first argument must be a softpolar.Code');
            end
            made = softpolar_mex('decoder', code.Id, softpolar.internal.named(varargin));
            self.Id = made(1);
            self.code = code;
        end

        function result = decode(self, llrs, varargin)
            % Returns a struct with a column for each frame in each output that is named. The default
            % is messages, crc_ok, app, extrinsic and p_error, as far as the algorithm has them.
            result = softpolar.internal.decode(self, self.code, llrs, varargin, {});
        end
    end
end

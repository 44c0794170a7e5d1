classdef Decoder < softpolar.internal.Native
    % A decoder for every 5G transmission, with the options of softpolar.Decoder.
    %
    %   decoder = softpolar.nr.Decoder('list_size', 8)
    %   result = decoder.decode(transmission, llrs)   % e-by-frames, descrambled

    methods
        function self = Decoder(varargin)
            made = softpolar_mex('decoder', [], softpolar.internal.named(varargin));
            self.Id = made(1);
        end

        function result = decode(self, transmission, llrs, varargin)
            % As for softpolar.Decoder. For any RNTI, the default outputs include rntis.
            if ~isa(transmission, 'softpolar.nr.Transmission')
                error('softpolar:argument', 'the first argument must be a softpolar.nr.Transmission');
            end
            usual = {};
            if ischar(transmission.rnti)
                usual = {'rntis'};
            end
            result = softpolar.internal.decode(self, transmission, llrs, varargin, usual);
        end
    end
end

% Sends 1,000 frames over a Gaussian channel, and holds the errors against what the decoder expects.
% Then it sends a DCI to a receiver that does not know the RNTI.
frames = 1000;
code = softpolar.Code(256, 128);
decoder = softpolar.Decoder(code, 'list_size', 8);

for ebn0 = 1:0.5:2.5
    variance = code.n / (2 * code.k * 10 ^ (ebn0 / 10));
    messages = rand(code.k, frames) < 0.5;
    received = 1 - 2 * code.encode(messages) + sqrt(variance) * randn(code.n, frames);
    result = decoder.decode(2 * received / variance);
    wrong = any(result.messages ~= messages);
    fprintf('%.1f dB: %3d wrong frames, and p_error adds up to %5.1f\n', ebn0, sum(wrong), sum(result.p_error));
end

dci = softpolar.nr.Transmission('dci', 39, 216, 'rnti', hex2dec('4601'));
llrs = 4 - 8 * dci.encode(rand(39, 1) < 0.5);
receiver = softpolar.nr.Decoder('list_size', 8);
found = receiver.decode(softpolar.nr.Transmission('dci', 39, 216, 'rnti', 'any'), llrs);
fprintf('The DCI is for RNTI 0x%04X.\n', found.rntis);

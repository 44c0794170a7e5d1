classdef Native < handle
    % An object of the library. It ends with the last variable that holds it.

    % The id means nothing in another process, so it is not saved.
    properties (Hidden, Transient, SetAccess = protected)
        Id = 0
    end

    methods
        function delete(self)
            if self.Id > 0
                softpolar_mex('free', self.Id);
                self.Id = 0;
            end
        end
    end
end

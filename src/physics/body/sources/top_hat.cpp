/// A uniform ball.

#include "physics/body/source_definition.hpp"

namespace screenmap::sources {

extern const SourceDefinition top_hat{
    .name = "top_hat",
    .formula = "s = 1",
    .form = SourceForm::ball,
    .density = [](double, double) { return 1.0; },
    .mass = [](double x, double) { return x * x * x / 3; },
    .central_power = [](double) { return kInfinity; },
};

}  // namespace screenmap::sources

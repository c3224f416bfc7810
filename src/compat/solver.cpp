#include "screenmap/solver/solver.hpp"

#include "compat/conversion.hpp"
#include "predict/predictor.hpp"

namespace screenmap {
namespace {

/// A NamedTheory that the caller wrote. It has already set the coefficients, and has only its field left to
/// give.
class CallersTheory : public TheoryDefinition {
 public:
  explicit CallersTheory(const Point& point)
      : TheoryDefinition(TheoryKind::named, point.theory->name), point_(point) {}

  [[nodiscard]] std::string_view field_variable() const override { return name(); }
  [[nodiscard]] double field(const Values& /*point*/, const FieldValue& value) const override {
    return point_.theory->field(point_, value);
  }

 private:
  const Point& point_;
};

}  // namespace

class Solver::Workspace : public Predictor {
 public:
  explicit Workspace(const Settings& settings) : Predictor(settings) {}
};

// NOLINTNEXTLINE(performance-unnecessary-value-param): the installed header takes it so.
Solver::Solver(Settings settings) : workspace_(std::make_unique<Workspace>(settings)) {}
Solver::Solver(Solver&&) noexcept = default;
Solver& Solver::operator=(Solver&&) noexcept = default;
Solver::~Solver() = default;

Outputs Solver::solve(const Point& point, std::span<double> profiles) {
  if (point.theory == nullptr || definition_of(point.theory) != nullptr)
    return workspace_->solve(values_of(point), profiles);
  return workspace_->solve(values_of(point, CallersTheory(point)), profiles);
}

void Solver::trace_to(std::function<void(std::string_view)> sink) { workspace_->trace_to(std::move(sink)); }

void Solver::check_with(std::function<void()> checkpoint) { workspace_->check_with(std::move(checkpoint)); }

std::string Solver::library_versions() { return Predictor::library_versions(); }

}  // namespace screenmap

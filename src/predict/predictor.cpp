#include "predict/predictor.hpp"

#include <stdexcept>
#include <utility>

#include "physics/constraints/testing.hpp"
#include "physics/history/evolution.hpp"
#include "physics/passing.hpp"
#include "physics/theory/jordan/definition.hpp"
#include "predict/body_solver.hpp"
#include "predict/evolved_body.hpp"
#include "predict/probe_outputs.hpp"

namespace screenmap {
namespace {

class SolvingTrial : public Trial {
 public:
  SolvingTrial(const Values& of, const Prediction& solved, BodySolver& solver)
      : Trial(of, solved), solver_(solver) {}

  std::optional<Prediction> solve(const Values& other, Wanted wanted,
                                  const std::optional<Surroundings>& around) override {
    Prediction solved = solver_.solve(other, {.wants_charge = wanted == Wanted::charge,
                                              .wants_mechanism = false,
                                              .wants_limit = false,
                                              .wants_field_at_probe = true,
                                              .is_of_other_body = true,
                                              .around = around});
    const Outputs& out = solved.outputs;
    has_failed_ |= out.status == Status::failed;
    if (out.status != Status::solved || fault_of_solution(out) || (out.caveats & kTruncated) != 0)
      return std::nullopt;
    return solved;
  }

  [[nodiscard]] double tolerance() const override { return solver_.tolerance(); }
  [[nodiscard]] bool has_failed() const { return has_failed_; }

 private:
  BodySolver& solver_;
  bool has_failed_ = false;
};

/// A model with no background fails every test, unless only its start or the numerics are at fault.
Outputs outputs_without_background(const Values& point, const NoBackground& failure) {
  Outputs outputs{.status = failure.status(), .background_end = failure.end};
  const bool is_ruled_out = outputs.status == Status::no_solution;
  if (is_tested(point)) outputs.test_result = is_ruled_out ? TestResult::ruled_out : TestResult::cannot_judge;
  if (is_ruled_out) {
    outputs.branch_end = BranchEnd::no_background;
    outputs.viable = Viable::no;
    outputs.causes = static_cast<std::int8_t>(bit_of(Cause::no_solution));
  }
  return outputs;
}

}  // namespace

class Predictor::Workspace {
 public:
  Workspace(const Settings& settings, OutputSet outputs)
      : radii_(settings.profile_radii.size()),
        outputs_(std::move(outputs)),
        on_request_(outputs_.numbers),
        solver_(settings),
        shells_(settings) {
    if (!kToleranceRange.contains(settings.tolerance))
      throw std::invalid_argument("the tolerance is out of range");
    std::erase_if(on_request_, [](const NumberOutput* number) { return !number->is_on_request; });
    usual_ = {.wants_charge = outputs_.has("charge_ratio") || outputs_.has("r_chameleon"),
              .wants_mechanism = outputs_.has("mechanism"),
              .wants_limit = outputs_.has("delta_stable") || outputs_.has("limited_by"),
              .wants_whole_field = !is_read_at_probe(outputs_) || (radii_ > 0 && !outputs_.profiles.empty()),
              .on_request = on_request_};
  }

  Outputs solve(const Values& point, std::span<double> values) {
    const std::size_t of_profiles = values.empty() ? 0 : radii_ * outputs_.profiles.size();
    if (values.size() != of_profiles && values.size() != of_profiles + outputs_.inputs.size())
      throw std::invalid_argument("the profile buffer does not fit the radii of the settings");
    for (std::size_t i = of_profiles; i < values.size(); ++i)
      values[i] = point[*outputs_.inputs[i - of_profiles]];
    const JordanDefinition* theory = point.theory->in_jordan_frame();
    return theory != nullptr ? solve_lagrangian(*theory, point, values.first(of_profiles))
                             : solve_equation(point, values.first(of_profiles));
  }

  void trace_to(const Trace& trace) {
    solver_.trace_to(trace);
    shells_.trace_to(trace);
  }

 private:
  Outputs solve_lagrangian(const JordanDefinition& theory, const Values& point, std::span<double> profiles) {
    if (const std::optional<NoBackground> failure = theory.failure(point)) {
      std::ranges::fill(profiles, kNaN);
      return outputs_without_background(point, *failure);
    }
    Outputs outputs;
    for (const Values& form : theory.static_forms(point)) {
      outputs = solve_equation(form, profiles);
      if (outputs.caveats <= 0 || (outputs.caveats & kTruncated) == 0) break;
    }
    theory.observe(point, outputs);
    return outputs;
  }

  Outputs solve_equation(const Values& point, std::span<double> profiles) {
    BodyRequest request = usual_;
    request.profiles = {outputs_.profiles, profiles};
    request.profiles.undefine();
    solver_.begin_point();
    Outputs outputs = is_tested(point) ? solve_tested(point, request) : solve_object(point, request).outputs;
    if (outputs.status != Status::solved) request.profiles.undefine();
    decide(point, outputs);
    return outputs;
  }

  Prediction solve_object(const Values& point, const BodyRequest& request) {
    if (point.seed.is_evolved) return shells_.solve(point, request);
    Prediction solved = solver_.solve(point, request);
    if (point.history && is_finding(solved.outputs.status))
      evolution_.observe(point, solver_.least_mean_contrast(point.body), solved.outputs);
    return solved;
  }

  Outputs solve_tested(const Values& point, BodyRequest request) {
    if (objection(point)) return {.status = Status::invalid, .test_result = TestResult::cannot_judge};
    std::vector<const NumberOutput*> wanted = on_request_;
    if (const NumberOutput* measured = measured_output(point); measured != nullptr && measured->is_on_request)
      wanted.push_back(measured);
    request.on_request = wanted;
    if (point.measured.exists()) request.wants_charge = request.wants_limit = true;
    request.wants_field_at_probe = request.wants_whole_field = true;

    const Values placed = as_placed(point);
    Prediction solved = solve_object(placed, request);
    // A measurement may bound an output of the background.
    if (const JordanDefinition* theory = point.theory->in_jordan_frame())
      theory->observe(point, solved.outputs);
    SolvingTrial trial(placed, solved, solver_);
    const TestOutcome outcome = apply_test(point, trial);
    if (trial.has_failed()) return {.status = Status::failed, .test_result = TestResult::cannot_judge};
    Outputs outputs = solved.outputs;
    outputs.test_result = outcome.result;
    outputs.test_value = outcome.value;
    return outputs;
  }

  std::size_t radii_;
  OutputSet outputs_;
  std::vector<const NumberOutput*> on_request_;
  BodyRequest usual_;
  BodySolver solver_;
  EvolvedBodySolver shells_;
  Evolution evolution_;
};

Predictor::Predictor(const Settings& settings) : Predictor(settings, OutputSet::usual(settings)) {}
Predictor::Predictor(const Settings& settings, OutputSet outputs)
    : workspace_(std::make_unique<Workspace>(settings, std::move(outputs))) {}
Predictor::Predictor(Predictor&&) noexcept = default;
Predictor& Predictor::operator=(Predictor&&) noexcept = default;
Predictor::~Predictor() = default;

Outputs Predictor::solve(const Values& point, std::span<double> profiles) {
  return workspace_->solve(point, profiles);
}

void Predictor::trace_to(std::function<void(std::string_view)> sink) {
  workspace_->trace_to(Trace(std::move(sink)));
}

void Predictor::check_with(std::function<void()> checkpoint) {
  workspace_->trace_to(Trace({}, std::move(checkpoint)));
}

std::string Predictor::library_versions() { return NewtonKrylov::library_versions(); }

}  // namespace screenmap

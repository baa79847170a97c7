using ModelDsl.Specification;

namespace ModelDsl;

/// <summary>A <see cref="Problem{TModel}"/> of any model class, as <see cref="Phases.Of"/> takes it.</summary>
public interface IProblem
{
    internal PhaseStatement AsPhase();
}

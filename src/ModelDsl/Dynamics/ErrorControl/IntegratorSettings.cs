using ModelDsl.CompilerServices;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

/// <summary>How the segments of a horizon are integrated.</summary>
/// <param name="Scheme">The map across a segment.</param>
/// <param name="Tolerance">The relative tolerance of a step.</param>
/// <param name="ErrorScales">For each slot of a point, the size below which its error counts absolutely.</param>
internal sealed record IntegratorSettings(ISegmentMap Scheme, double Tolerance, double[] ErrorScales)
{
    /// <summary>In a simulation, an error counts absolutely below this share of a variable's size.</summary>
    private const double AbsoluteShare = 1e-6;

    /// <summary>The scheme of shots for stiff and for differential-algebraic models.</summary>
    public static RadauScheme Implicit { get; } = RadauScheme.With(3);

    /// <summary>Whether <see cref="Implicit"/> may take over where the model turns out to be stiff.</summary>
    public bool MayStiffen { get; init; }

    /// <summary>The steps across each segment, where they are fixed.</summary>
    public Mesh[]? Meshes { get; init; }

    public int MaxSteps { get; init; } = 1_000_000;

    public bool Interpolates { get; init; }

    /// <summary>Error control with the scheme that suits the model.</summary>
    public static IntegratorSettings Automatic(ModelDescriptor model, double tolerance, double[] errorScales) =>
        (model.Held ?? model).Algebraics() > 0
            ? new(Implicit, tolerance, errorScales)
            : new(ExplicitScheme.DormandPrince, tolerance, errorScales) { MayStiffen = true };

    /// <summary>For a simulation from the start of some trajectories.</summary>
    public static IntegratorSettings ForSimulation(Trajectories trajectories, double tolerance, double? absoluteTolerance)
    {
        var model = trajectories.Spec.Model;
        double[] starts = trajectories.Magnitudes();
        double Size(int slot)
        {
            double nominal = model.Quantities[slot].Nominal;
            if (!double.IsNaN(nominal))
                return Math.Abs(nominal);
            return starts[slot] is > 0 and < 1 ? starts[slot] : 1;
        }

        double ErrorScale(int slot) => absoluteTolerance / tolerance ?? AbsoluteShare * Size(slot);
        double[] errorScales = [.. model.Layout.Point.Select(ErrorScale)];
        if (model.Multipliers.Count > 0)
        {
            double[] sizes = TieScales.Completed(
                trajectories.Spec,
                [.. model.Layout.Inputs.Select(slot => Math.Max(Size(slot), starts[slot]))]
            );
            foreach (int slot in model.Multipliers)
                errorScales[slot] = sizes[slot];
        }

        return Automatic(model, tolerance, errorScales);
    }

    /// <summary>Makes the step control of each worker, from shapes that they share.</summary>
    /// <remarks>With meshes, the steps are those of a solver's shots. Without, the implicit ones are a simulation's own.</remarks>
    public Func<Workspace<T>, StepControl<T>> Controls<T>(Arguments arguments, int[] integrands, double[] integralErrorScales)
        where T : unmanaged, ILanes<T>
    {
        var stepper = Scheme.Stepper ?? throw new InvalidOperationException("Error control needs a map that takes steps.");
        var accuracy = new Accuracy(Tolerance, integralErrorScales, MaxSteps, Interpolates);
        if (HeldShape.Of(arguments, integrands) is { } held)
        {
            var suited = held.Suited(stepper);
            var pieces = (this with { Scheme = suited, MayStiffen = MayStiffen && suited == stepper }).Controls<T>(
                held.Arguments,
                held.Integrands,
                integralErrorScales
            );
            var shot = Meshes is null ? null : suited.Shot(held.Arguments, held.Integrands);
            return workspace => new SwitchedControl<T>(held, pieces, shot, accuracy, workspace);
        }

        if (Meshes is null && stepper is RadauScheme)
        {
            var stiff = new StiffShape(arguments, integrands, new(arguments, equations: true, integrands, rates: true, along: true));
            return workspace => new SmoothControl<T>(new StiffStep<T>(stiff, accuracy, workspace), null, accuracy, workspace);
        }

        var shape = stepper.Shot(arguments, integrands);
        var stiffShape = new Lazy<StiffShape>(() => new(arguments, integrands, shape.Point));
        var implicitShape = new Lazy<ShotShape>(() => Implicit.Shot(arguments, integrands));
        AdaptiveStep<T> Fallback(Workspace<T> workspace) =>
            Meshes is null
                ? new StiffStep<T>(stiffShape.Value, accuracy, workspace)
                : new DoubledStep<T>(implicitShape.Value, accuracy, workspace);
        return workspace => new SmoothControl<T>(
            new DoubledStep<T>(shape, accuracy, workspace),
            MayStiffen ? new(() => Fallback(workspace)) : null,
            accuracy,
            workspace
        );
    }

    public Workspace<T> Workspace<T>(Trajectories trajectories, Arena arena)
        where T : unmanaged, ILanes<T> => new(trajectories.Arguments, trajectories.Spec.Instance, ErrorScales, arena);
}

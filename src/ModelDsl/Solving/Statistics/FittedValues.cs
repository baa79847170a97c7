using ModelDsl.Dynamics;
using ModelDsl.Specification;

namespace ModelDsl.Solving;

/// <summary>One measurement beside the model's value and standard deviation.</summary>
internal readonly record struct FittedValue(Misfit Misfit, int Experiment, double Time, double Measured, double Fitted, double Deviation)
{
    /// <summary>The residual in standard deviations.</summary>
    public double Z => (Measured - Fitted) / Deviation;

    /// <summary>What it adds to the objective that the solver sees.</summary>
    public double Cost => Misfit.Law?.Cost(Fitted, Deviation, Measured, Misfit.Deviation(Experiment)).Value ?? Z * Z;
}

internal static class FittedValues
{
    /// <summary>The measurements of a whole fit, in the order of its misfits and then of its experiments.</summary>
    public static FittedValue[] Of(Trajectories trajectories, IntegratorSettings integration)
    {
        Dictionary<int, TermSampler> samplers = [];
        double Value(int quantity, int experiment, Misfit misfit)
        {
            if (!samplers.TryGetValue(quantity, out var sampler))
                samplers[quantity] = sampler = new(trajectories, integration, quantity);
            return sampler.At(experiment, (trajectories.Timeline.NodeOf(misfit), 0));
        }

        FittedValue One(Misfit misfit, int experiment)
        {
            double time = trajectories.Spec.Warp?.Real(experiment, misfit.Time) ?? misfit.Time;
            double deviation = misfit.Law?.Deviation is { } form
                ? form.Constant + form.Parts.Sum(part => part.Factor * Value(part.Sample.Quantity, experiment, misfit))
                : misfit.Deviation(experiment);
            return new(misfit, experiment, time, misfit.Value(experiment), Value(misfit.Quantity, experiment, misfit), deviation);
        }

        try
        {
            return
            [
                .. trajectories.Spec.Fit!.Measurements.SelectMany(misfit =>
                    misfit.Experiments(trajectories.Count).Select(experiment => One(misfit, experiment))
                ),
            ];
        }
        finally
        {
            foreach (var sampler in samplers.Values)
                sampler.Dispose();
        }
    }
}

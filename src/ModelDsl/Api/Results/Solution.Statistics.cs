using ModelDsl.Api;
using ModelDsl.Solving;
using ModelDsl.Specification;
using static System.FormattableString;

namespace ModelDsl;

// What a statistician asks of a fit.
public sealed partial class Solution<TModel>
{
    /// <summary>Under a robust loss, the message counts the residuals beyond so many standard deviations.</summary>
    private const double OutlyingDeviations = 4;

    /// <summary>
    /// For a fit: the columns and values that were left out of the measurements, the units that were converted, and the values that
    /// were used though they look wrong.
    /// </summary>
    public IReadOnlyList<string> DataNotes => [.. Squares.Notes.Select(note => note.Text)];

    /// <summary>
    /// For a fit: the p-value of the tests for lack of fit, or NaN if none applies. Below 0.001, <see cref="Message"/> says what was found.
    /// </summary>
    public double GoodnessOfFit => Adequacy.Probability;

    /// <summary>
    /// For a fit: the logarithm of the normal likelihood of the measurements, without priors. If no standard deviations are given, they
    /// are the root mean square of the residuals. NaN under a robust loss or with model noise.
    /// </summary>
    public double LogLikelihood
    {
        get
        {
            if (Squares.Loss is not null || !Trajectories.Spec.Noise.IsEmpty)
                return double.NaN;
            double squares = Fitted.Sum(value => value.Z * value.Z),
                variance = Squares.HasDeviations ? 1 : squares / Fitted.Length;
            double logarithms = Fitted.Sum(value => Math.Log(2 * Math.PI * variance * value.Deviation * value.Deviation));
            return -(logarithms + (Squares.HasDeviations ? squares : Fitted.Length)) / 2;
        }
    }

    private FittedValue[] Fitted
    {
        get
        {
            _ = Squares;
            return field ??= FittedValues.Of(Trajectories, Integration);
        }
    }

    /// <summary>The window of an estimator has its own checks, and an arrival cost whose freedom is not known.</summary>
    private LackOfFit Adequacy =>
        field ??= Trajectories.Spec.Loop is null
            ? LackOfFit.Of(Trajectories.Spec, Fitted, Objective, Estimates.Freedom)
            : new(double.NaN, "");

    private bool IsDoubtfulFit =>
        Status == SolveStatus.Optimal
        && Trajectories.Spec.Fit is { } fit
        && (Adequacy.IsSignificant || Unidentifiable.Count > 0 || fit.Notes.Any(note => note.IsDoubt));

    /// <summary>For a fit: the correlation of two estimates, from -1 to 1. It is NaN if the data do not determine one of them.</summary>
    public double Correlation(Quantity<TModel> first, Quantity<TModel> second, int experiment = 0) =>
        Estimates.Correlation(Checked(experiment), Rank(first), Rank(second));

    /// <summary>
    /// For a fit: the profile-likelihood interval of an estimated parameter or start. It fits again some ten times, and keeps to bounds
    /// and constraints. An end is the bound, or infinite, if the data set none; NaN if the fits fail on the way to it.
    /// </summary>
    /// <param name="estimated">A parameter, or a state for its start.</param>
    /// <param name="level">The confidence, between 0 and 1.</param>
    /// <param name="experiment">The experiment, if each has its own estimate.</param>
    /// <exception cref="InvalidOperationException">The profile has met a better fit than this one.</exception>
    public (double Lower, double Upper) ConfidenceInterval(Quantity<TModel> estimated, double level = 0.95, int experiment = 0)
    {
        OptionRules.Require(level is > 0 and < 1, "The confidence level", "between 0 and 1", level);
        var unknown = new Unknown(Estimates.Slots[Rank(estimated)], IsOwn(estimated.Index) ? Checked(experiment) : null);
        var quiet = settings with { Progress = null, Cancellation = default, IsSubsolve = true };
        return new LikelihoodProfile(Result, quiet, Estimates, unknown).Interval(level);
    }

    private void ReportFit(Page page)
    {
        bool isOptimal = Status == SolveStatus.Optimal;
        FitSections.Data(page, Table, Fitted);
        FitSections.Residuals(page, Table, Fitted, isOptimal ? GoodnessOfFit : double.NaN);
        if (isOptimal)
            FitSections.Correlations(page, Table, Estimates);
        FitSections.Notes(page, DataNotes);
    }

    private string? LackOfFitCaveat()
    {
        if (!Adequacy.IsSignificant)
            return null;
        string chance = Adequacy.Probability < 1e-15 ? "p < 1e-15" : Invariant($"p = {Adequacy.Probability:G2}");
        return $"Lack of fit: {Adequacy.Finding} ({chance}). The model or its noise is not as stated, or the optimum is only local, "
            + "so do not trust the standard errors.";
    }

    private string? OutlierCaveat() =>
        Squares.Loss is not null && Fitted.Count(value => Math.Abs(value.Z) > OutlyingDeviations) is > 0 and var count
            ? Invariant(
                $"Outliers: {count} of {Fitted.Length} residuals are beyond {OutlyingDeviations} standard deviations, and weigh less."
            )
            : null;

    private string? DataCaveat()
    {
        int rejected = Squares.Notes.Sum(note => note.Rejected);
        string[] doubts = [.. Squares.Notes.Where(note => note.IsDoubt).Select(note => note.Text)];
        string[] parts = [.. doubts.Take(1), .. rejected > 0 ? [$"Values left out of the data: {rejected}."] : Array.Empty<string>()];
        return parts.Length == 0 ? null : $"{string.Join(' ', parts)} See {nameof(DataNotes)}.";
    }
}

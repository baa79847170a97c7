namespace ModelDsl.Solving;

/// <summary>The numbers of the scaling rule. All are ratios, since a number with a unit would suit one system of units only.</summary>
internal static class ScaleTuning
{
    /// <summary>The largest entry of the scaled objective's gradient. Ipopt allows 100 (Wächter and Biegler 2006, section 3.8).</summary>
    public const double ObjectiveSlope = 16;

    /// <summary>A scale that is off by less than this factor does no harm.</summary>
    public const double Margin = 100;

    /// <summary>A guess below this share of a decision's natural scale may only be a way to stay off zero.</summary>
    public const double TinyGuess = 1e-4;

    /// <summary>Such a decision gets this share of its natural scale.</summary>
    public const double RaisedShare = 0.1;

    /// <summary>A cost whose scale grows by this factor, and falls by it again at the variables' own sizes, needs those sizes.</summary>
    public const double Steeper = 1e3;

    /// <summary>A nominal value that is off by more than this factor is a mistake.</summary>
    public const double WrongNominal = 1e6;

    /// <summary>Below this share of its scale, a value may be what the barrier or rounding has left of a zero.</summary>
    public const double Remnant = 1e-7;

    /// <summary>A state that starts at zero and stays below this share of what drives it is only rounding.</summary>
    public const double Rounding = 1e-11;

    /// <summary>A row that is this much smaller than the others of its constraint gets a scale of its own.</summary>
    public const double OwnRow = 1e-3;

    /// <summary>A small state is integrated more finely if an error in it is worth this many times what the decisions are.</summary>
    public const double Disproportion = 30;

    /// <summary>The scale of an integration error is at least this share of the term's, unless its multiplier asks for less.</summary>
    public const double MinErrorShare = 1e-4;

    /// <summary>A cost that passed as zero is looked at again if its own terms are below this share of its scale.</summary>
    public const double Dwarfed = 1e-10;
}

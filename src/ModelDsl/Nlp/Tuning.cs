namespace ModelDsl.Nlp;

/// <summary>
/// The numbers that steer the solvers, each with its symbol and source. WB is Wächter and Biegler (2006). "Ours" comes from trials on the
/// case studies and the public problems.
/// </summary>
internal static class Tuning
{
    /// <summary>The barrier parameter and the first point.</summary>
    public static class Barrier
    {
        /// <summary>mu_0 (WB, section 3.6).</summary>
        public const double First = 0.1;

        /// <summary>lambda_max (WB, section 3.6). Larger estimates come from nearly dependent rows.</summary>
        public const double MaxMultiplierEstimate = 1000;

        /// <summary>
        /// kappa_d (WB, section 3.7). Without it, the barrier of a bound that has no opposite pushes a free variable to infinity.
        /// </summary>
        public const double OneSidedSlope = 1e-5;

        /// <summary>The steepest slope that holds a barrier's minimum at a parameter's guess. Ours.</summary>
        public const double MaxSlope = 10;

        /// <summary>kappa_Sigma (WB, equation 16): how far a bound's multiplier may stray from barrier / distance.</summary>
        public const double MultiplierBand = 1e10;

        /// <summary>s_max (WB, equation 5). Multipliers that diverge must not make any point pass, so they excuse only this much.</summary>
        public const double MaxExcuse = 100;
    }

    /// <summary>The Newton step. All are ours.</summary>
    public static class Step
    {
        /// <summary>The trust radius at first, relative to the scaled variables.</summary>
        public const double FirstRadius = 0.5;

        /// <summary>The least trust radius.</summary>
        public const double MinRadius = 0.02;

        /// <summary>The most regularizations that are tried to bring one step within the radius.</summary>
        public const int MaxDampings = 7;

        /// <summary>The regularization with which those tries begin at the latest.</summary>
        public const double UsualRegularization = 1e-2;

        /// <summary>Multipliers that would grow by more than this factor are paying for a linearization that cannot be met.</summary>
        public const double MultiplierJump = 100;

        /// <summary>The weight of the proximal term at first.</summary>
        public const double FirstProximity = 0.1;

        /// <summary>The weight below which it is dropped.</summary>
        public const double LastProximity = 0.005;

        /// <summary>A solve that leaves a larger relative residual is repeated with more regularization.</summary>
        public const double UsableResidual = 1e-5;
    }

    /// <summary>The filter line search.</summary>
    public static class Search
    {
        /// <summary>gamma_theta (WB, equation 18).</summary>
        public const double ViolationMargin = 1e-5;

        /// <summary>gamma_phi (WB, equation 18), at Ipopt's value.</summary>
        public const double CostMargin = 1e-8;

        /// <summary>s_theta (WB, equation 19).</summary>
        public const double ViolationPower = 1.1;

        /// <summary>s_phi (WB, equation 19).</summary>
        public const double SlopePower = 2.3;

        /// <summary>eta_phi (WB, equation 20), at Ipopt's value.</summary>
        public const double Armijo = 1e-8;

        /// <summary>p_max (WB, section 2.4).</summary>
        public const int MaxCorrections = 4;

        /// <summary>Steps that are cut to less than this share get no corrections. Ours.</summary>
        public const double ShortestCorrected = 0.01;

        /// <summary>
        /// No step may raise the largest scaled residual above this. Beyond it, gains in the objective come from breaking the model.
        /// Ours.
        /// </summary>
        public const double MaxResidual = 0.03;

        /// <summary>The filter is emptied after it alone has shortened this many steps in a row (WB, section 3.2).</summary>
        public const int MaxBlockedSearches = 5;

        /// <summary>How often that may happen, as in Ipopt.</summary>
        public const int MaxResets = 5;
    }

    /// <summary>The search for a less infeasible point. All are ours.</summary>
    public static class Restoration
    {
        /// <summary>The share of the violation that may be left when the main phase goes on; kappa_resto in WB, section 3.3.</summary>
        public const double Remaining = 0.5;

        /// <summary>The weight of the barrier and of the proximity term beside the squares, at first.</summary>
        public const double FirstWeight = 1e-3;

        /// <summary>The least such weight.</summary>
        public const double MinWeight = 1e-11;

        /// <summary>The largest multiplier that a bound takes back to the main phase.</summary>
        public const double MaxMultiplier = 1000;

        /// <summary>This many crawls in a row are as good as no step.</summary>
        public const int MaxCrawls = 10;

        /// <summary>The step length below which a step is a crawl.</summary>
        public const double Crawl = 1e-4;
    }

    /// <summary>The signs of a point that leaves its scales behind.</summary>
    public static class Divergence
    {
        /// <summary>A scaled objective beyond this is on its way to infinity, as an iterate is in Ipopt.</summary>
        public const double Objective = 1e20;

        /// <summary>Variables that have grown by this factor need other scales. Ours.</summary>
        public const double Outgrown = 100;

        /// <summary>So does an objective whose gradient has. Ours.</summary>
        public const double Steepened = 1e6;
    }

    /// <summary>The last checks. All are ours.</summary>
    public static class Optimality
    {
        /// <summary>
        /// Weaker negative curvature than this, relative to the terms of the Lagrangian's gradient, is not told from none.
        /// </summary>
        public const double SaddleCurvature = 1e-3;

        /// <summary>Stands in for the curvature of a direction that has none.</summary>
        public const double MinCurvature = 1e-16;

        /// <summary>The most steps that are taken from points that meet the tolerance.</summary>
        public const int MaxExtraSteps = 40;
    }

    /// <summary>Runs of short steps. All are ours.</summary>
    public static class Stall
    {
        /// <summary>The length below which a step is short.</summary>
        public const double ShortStep = 0.05;

        /// <summary>The most short steps in a row before restoration.</summary>
        public const int MaxShortSteps = 5;

        /// <summary>A warm start whose bounds cut a step to this length is jammed.</summary>
        public const double JammedStep = 0.2;

        /// <summary>The most such steps in a row.</summary>
        public const int MaxJams = 2;

        /// <summary>How often a warm start gets more room.</summary>
        public const int MaxRecenterings = 2;

        /// <summary>The most short feasible steps in a row before the barrier is raised.</summary>
        public const int MaxSlides = 8;

        /// <summary>How often it is raised.</summary>
        public const int MaxLifts = 4;
    }

    /// <summary>The regularization and the accuracy of the Newton system.</summary>
    public static class Kkt
    {
        /// <summary>delta_w^max (WB, algorithm IC).</summary>
        public const double MaxRegularization = 1e40;

        /// <summary>delta_w^0 (WB, algorithm IC).</summary>
        public const double FirstRegularization = 1e-4;

        /// <summary>delta_w^min (WB, algorithm IC).</summary>
        public const double MinRegularization = 1e-20;

        /// <summary>
        /// kappa_w^+, which is 8 in WB. A factorization costs less here than the progress that too much regularization loses.
        /// </summary>
        public const double Growth = 4;

        /// <summary>
        /// delta_c (WB, equation 26), on equality constraints. Iterative refinement takes it out again. The value is ours.
        /// </summary>
        public const double UsualDualRegularization = 1e-9;

        /// <summary>Rows as ill-conditioned as a fine grid's need this one, at which the factors keep few digits. Ours.</summary>
        public const double MinDualRegularization = 1e-14;

        /// <summary>The relative residual at which refinement stops, as in Ipopt.</summary>
        public const double WantedResidual = 1e-10;

        /// <summary>The most rounds of refinement. Ours.</summary>
        public const int MaxRefinements = 8;
    }

    /// <summary>Sequential quadratic programming. All but the first are ours.</summary>
    public static class Sqp
    {
        /// <summary>The share of the promised decrease that a step must achieve: the usual value of the Armijo condition.</summary>
        public const double Armijo = 1e-4;

        /// <summary>The shortest step that is tried before the model is regularized more.</summary>
        public const double ShortestLength = 1e-3;

        /// <summary>
        /// No step may raise the largest scaled residual above this, since a row with a small multiplier has little penalty.
        /// </summary>
        public const double MaxResidual = 0.1;

        /// <summary>A correction of the feasible method aims inside a row's side by this share of the row's last miss.</summary>
        public const double Inset = 0.5;

        /// <summary>It aims at least by this share of its last inset.</summary>
        public const double Fading = 0.8;

        /// <summary>To that it adds this multiple of how far the row is still outside.</summary>
        public const double Push = 2;

        /// <summary>The most interior-point iterations for one quadratic model.</summary>
        public const int MaxSubproblemIterations = 200;

        /// <summary>The model's regularization at a cold start.</summary>
        public const double FirstRegularization = 1;

        /// <summary>The least one that is not zero.</summary>
        public const double MinRegularization = 1e-8;

        /// <summary>The one at which the search gives up.</summary>
        public const double MaxRegularization = 1e10;

        /// <summary>
        /// How often a point that meets the tolerance may fail the last check, and how many steps in a row may be negligible.
        /// </summary>
        public const int MaxExtraSteps = 20;
    }
}

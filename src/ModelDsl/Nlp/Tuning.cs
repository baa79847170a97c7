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

        /// <summary>
        /// A warm start whose multipliers exceed the gradient by this factor is cold. Those of dependent rows can run off. Ours.
        /// </summary>
        public const double MaxWarmMultiplier = 1e10;

        /// <summary>The steepest slope that holds a barrier's minimum at a parameter's guess. Ours.</summary>
        public const double MaxSlope = 10;

        /// <summary>kappa_Sigma (WB, equation 16): how far a bound's multiplier may stray from barrier / distance.</summary>
        public const double MultiplierBand = 1e10;

        /// <summary>s_max (WB, equation 5). Multipliers that diverge must not make any point pass, so they excuse only this much.</summary>
        public const double MaxExcuse = 100;
    }

    /// <summary>The adaptive barrier parameter and the centrality corrections. Those without a source are ours.</summary>
    public static class Probing
    {
        /// <summary>The least sigma, the share of the mean complementarity that becomes the barrier parameter.</summary>
        public const double MinCentering = 1e-4;

        /// <summary>The greatest sigma, as in Ipopt.</summary>
        public const double MaxCentering = 100;

        /// <summary>The same for a linear program, whose corrector does the centering.</summary>
        public const double MaxLinearCentering = 0.5;

        public const double MaxBarrier = 1e3;

        /// <summary>A step of this length lets sigma be no more than what it has left of a whole one.</summary>
        public const double GoodStep = 0.1;

        /// <summary>A probe of this length gets the corrector in a nonlinear program too.</summary>
        public const double CorrectedProbe = 0.5;

        /// <summary>The barrier parameter does not fall below these shares of the squared primal error and of the dual error.</summary>
        public const double PrimalShare = 0.1;
        public const double DualShare = 1e-4;

        /// <summary>Probing stops after this many steps that have not brought the least error down to the second share.</summary>
        public const int MaxStepsSinceBest = 8;
        public const double Progress = 0.99;

        /// <summary>The good steps that probing waits for after a bad one. It is doubled at every stop, the first too.</summary>
        public const int FirstWait = 2;
        public const int MaxWait = 1000;

        /// <summary>The most corrections of one step, each of which costs one or two back-solves.</summary>
        public const int MaxCorrections = 6;

        /// <summary>The same for a linear program, where all that a correction gains is real.</summary>
        public const int MaxLinearCorrections = 10;

        /// <summary>A step of this length needs no correction.</summary>
        public const double LongStep = 0.7;

        /// <summary>A correction aims at factor * length + increase.</summary>
        public const double AimFactor = 1.5;
        public const double AimIncrease = 0.3;

        /// <summary>beta_max = 1 / beta_min (Gondzio 1996): products within this factor of the barrier parameter are left alone.</summary>
        public const double Band = 10;

        /// <summary>A correction must lengthen the product of the primal and the dual length by this factor.</summary>
        public const double Gain = 1.02;
    }

    /// <summary>The Newton step. Those without a source are ours.</summary>
    public static class Step
    {
        /// <summary>tau_min (WB, equation 8): the share of its distance from a bound that a step may take at least.</summary>
        public const double BoundaryShare = 0.99;

        /// <summary>The trust radius at first, relative to the scaled variables.</summary>
        public const double FirstRadius = 0.5;

        /// <summary>A step of this relative size is within the rounding of the point.</summary>
        public const double TinyStep = 1e-14;

        /// <summary>The least trust radius.</summary>
        public const double MinRadius = 1e-3;

        /// <summary>The most regularizations that are tried to bring one step within the radius.</summary>
        public const int MaxDampings = 7;

        /// <summary>The regularization with which those tries begin at the latest.</summary>
        public const double UsualRegularization = 1e-2;

        /// <summary>Multipliers that would grow by more than this factor are paying for a linearization that cannot be met.</summary>
        public const double MultiplierJump = 100;

        /// <summary>A solve that leaves a larger relative residual is repeated with more regularization.</summary>
        public const double UsableResidual = 1e-5;
    }

    /// <summary>The choice between the exact Hessian and one without the rows' curvature. All are ours.</summary>
    public static class GaussNewton
    {
        /// <summary>In a fit, its steps go on while one promises this share of the sum of squares.</summary>
        public const double FitGain = 0.01;

        /// <summary>Elsewhere it must spare this share of an iteration's operations.</summary>
        public const double MinSaving = 0.1;

        /// <summary>The share of its error that a step may leave. The falling barrier leaves more, so this costs no iterations.</summary>
        public const double MaxRate = 0.02;

        /// <summary>The same in a real-time iteration, whose error each measurement renews, and where the user has asked for it.</summary>
        public const double RealTimeRate = 0.25;
        public const double AskedRate = 0.8;

        /// <summary>A step of this many roots of the tolerance is followed by at least two more, even if they are exact.</summary>
        public const double LongMove = 1000;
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

        /// <summary>A step that promises descent may raise the cost by this many times multiplier * violation. Ours.</summary>
        public const double MaxWorth = 100;

        /// <summary>Any other may raise it by this factor, as in Ipopt.</summary>
        public const double MaxRise = 1e5;

        /// <summary>A search that needs this many lengths may have met a jump in the integration. Ours.</summary>
        public const int CliffTrials = 4;

        /// <summary>The integration is then checked at least this far ahead, relative to the variables. Ours.</summary>
        public const double BeyondCliff = 0.01;
    }

    /// <summary>The search for a less infeasible point. All are ours.</summary>
    public static class Restoration
    {
        /// <summary>The share of the violation that may be left when the main phase goes on; kappa_resto in WB, section 3.3.</summary>
        public const double Remaining = 0.5;

        /// <summary>The weight of the barrier and of the proximity term beside the squares, at first.</summary>
        public const double FirstWeight = 1e-3;

        /// <summary>The least such weight.</summary>
        public const double MinWeight = 1e-18;

        /// <summary>The weight at which the multipliers tell the limits that are in conflict from those that are only near.</summary>
        public const double FinalWeight = 1e-6;

        /// <summary>The largest multiplier that a bound takes back to the main phase.</summary>
        public const double MaxMultiplier = 1000;

        /// <summary>The share of the violation that is left after what counts as progress.</summary>
        public const double Progress = 0.99;

        /// <summary>After this many steps without progress, a weight is given up. A crawl counts as three.</summary>
        public const int MaxIdleSteps = 30;

        /// <summary>After this many weights in a row have been given up, so is the search.</summary>
        public const int MaxFailures = 3;

        /// <summary>The step length below which a step is a crawl.</summary>
        public const double Crawl = 1e-4;
    }

    /// <summary>The signs of a point that leaves its scales behind.</summary>
    public static class Divergence
    {
        /// <summary>A scaled objective beyond this is on its way to infinity, as an iterate is in Ipopt.</summary>
        public const double Objective = 1e20;

        /// <summary>Variables that have grown by this factor need other scales. Ours.</summary>
        public const double Outgrown = 10;

        /// <summary>So does an objective whose gradient has. Ours.</summary>
        public const double Steepened = 1e6;
    }

    /// <summary>The last checks. All are ours.</summary>
    public static class Optimality
    {
        /// <summary>The spacing of doubles, relative to their size.</summary>
        public const double Epsilon = 2.2e-16;

        /// <summary>The objective may be off by this many tolerances of its own variation.</summary>
        public const double GainTolerances = 10;

        /// <summary>The same for a fit, whose estimates are wanted to many digits and are off by the root of that.</summary>
        public const double FitTolerances = 0.01;

        /// <summary>This many times as much still passes once further steps no longer help.</summary>
        public const double LimitFactor = 10;

        /// <summary>So does this share of the cost's second-order terms: variables that are right to twelve digits.</summary>
        public const double CurvatureRounding = 1e-24;

        /// <summary>So does this many times the squared tolerance, of the cost's scale.</summary>
        public const double ZeroLimit = 1e3;

        /// <summary>
        /// A cost heads for zero if Newton's step promises this share of it. For a sum of powers it promises more than all.
        /// </summary>
        public const double VanishingShare = 0.3;

        /// <summary>In a row's terms, a variable that is zero counts with this share of its scale.</summary>
        public const double ZeroShare = 1e-5;

        /// <summary>A residual beyond this share of the values in its row is checked for its effect on the other rows.</summary>
        public const double LocalResidual = 1e-6;

        /// <summary>
        /// The multipliers' terms in the gradient of the Lagrangian are plausible up to this many times the objective's own.
        /// </summary>
        public const double MaxMultiplierTerms = 1e7;

        /// <summary>A violation counts with this share beside the values in its row at that time, which may be small by chance.</summary>
        public const double LocalShare = 1e-3;

        /// <summary>A scaled gradient below this is the rounding of none.</summary>
        public const double NoGradient = 1e-14;

        /// <summary>A step that a bound or the regularization holds back counts as if it went this many times as far.</summary>
        public const double Flight = 1e4;

        /// <summary>The squared violation is at a minimum if a Newton step promises less than this share of it.</summary>
        public const double InfeasibleShare = 1e-4;

        /// <summary>The rounds of inverse iteration that look for negative curvature. Each at least doubles its share.</summary>
        public const int InverseIterations = 8;

        /// <summary>The shortest step that looks for a way down from a flat cost, and from a violation, as shares of the longest.</summary>
        public const double ShortestProbe = 0.01;
        public const double ShortestElasticProbe = 1e-10;

        /// <summary>The first step along negative curvature promises at least this many times what is negligible.</summary>
        public const double TellingGain = 1e4;

        /// <summary>A last Newton step of this many tolerances, relative to the variables, is a sign of slow convergence.</summary>
        public const double SlowStep = 100;

        /// <summary>It is followed for at least this many of its lengths, and must gain this many times the certificate's limit.</summary>
        public const double ShortestBeyond = 4;
        public const double TellingLimits = 10;

        /// <summary>A point is on a plateau if its decisions, moved by their whole size, change the cost by less than this share.</summary>
        public const double PlateauShare = 1e-4;

        /// <summary>The scale of a row is stale if it hides a residual of this many times the limit.</summary>
        public const double StaleRow = 1e4;

        /// <summary>The most saddle points that one run steps away from.</summary>
        public const int MaxSaddles = 20;

        /// <summary>Stands in for the curvature of a direction that has none.</summary>
        public const double MinCurvature = 1e-16;

        /// <summary>
        /// A step of this relative size is no setback if the cost falls by more than its rounding, which is the second share.
        /// </summary>
        public const double LongMove = 0.1;
        public const double CostRounding = 1e-13;

        /// <summary>The same in a certificate, as a share of the cost's variation.</summary>
        public const double FlatShare = 1e-20;

        /// <summary>The solver gives up on a certificate after this many in a row that are no better.</summary>
        public const int MaxSetbacks = 8;
    }

    /// <summary>Runs of short steps. All are ours.</summary>
    public static class Stall
    {
        /// <summary>Residuals up to this size may be the remains of a converging iteration.</summary>
        public const double NearlyFeasible = 1e-4;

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

        /// <summary>A step that is relatively this small, and does not lower the error either, is idle.</summary>
        public const double IdleStep = 1e-7;

        /// <summary>After this many in a row, rounding lets the barrier problem be solved no better.</summary>
        public const int MaxIdleSteps = 3;

        /// <summary>
        /// The iterates wander after this many steps in a row that gain less than the tolerance, or than the share of the barrier.
        /// </summary>
        public const int MaxFutileSteps = 3;
        public const double FutileShare = 0.1;

        /// <summary>
        /// They are then held by this regularization for as many steps again, or until the residuals are this share of the tolerance.
        /// </summary>
        public const double SettlingRegularization = 100;
        public const double SettledShare = 0.03;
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
        public const double UsualDualRegularization = 1e-10;

        /// <summary>Rows as ill-conditioned as a fine grid's need this one, at which the factors keep few digits. Ours.</summary>
        public const double MinDualRegularization = 1e-15;

        /// <summary>It is tried when a direction leaves this share of the rows' residual, and more than the second. Ours.</summary>
        public const double UnmetShare = 0.1;
        public const double UnmetResidual = 1e-12;

        /// <summary>It goes to the rows whose residual is at least this share of the largest. Ours.</summary>
        public const double TightenedShare = 1e-3;

        /// <summary>The relative residual at which refinement stops, as in Ipopt.</summary>
        public const double WantedResidual = 1e-10;

        /// <summary>The most rounds of refinement. Ours.</summary>
        public const int MaxRefinements = 8;
    }

    /// <summary>The quadratic model of a real-time iteration, in the scaled program. All are ours.</summary>
    public static class RealTime
    {
        /// <summary>Of the spring that holds a bound. A stiffer one would drown the Hessian in rounding.</summary>
        public const double Stiffness = 1e9;

        /// <summary>The bounds count as met if no spring is stretched by more.</summary>
        public const double MaxStretch = 1e-5;

        /// <summary>A free bound may be passed by this much, and a held one may pull with this multiplier.</summary>
        public const double NegligibleExcess = 1e-8;
        public const double NegligiblePull = 1e-7;

        /// <summary>The step ends this far inside a bound.</summary>
        public const double Inset = 1e-10;

        /// <summary>Stand in for the curvature of a decision that has none, and for that of a free slack.</summary>
        public const double Regularization = 1e-10;
        public const double FreeSlack = 1e-14;

        /// <summary>The most active sets that are tried, and then the most interior-point iterations.</summary>
        public const int MaxRounds = 8;
        public const int MaxInteriorIterations = 100;
    }

    /// <summary>Independent solves in lanes. They come from trials on the public problems, from random starts.</summary>
    public static class Lanes
    {
        /// <summary>The most room that a warm start gets. More costs an iteration in all lanes, and saves few.</summary>
        public const double MaxWarmBarrier = 1e-4;

        /// <summary>The least share to which the barrier falls at once.</summary>
        public const double BarrierFall = 0.1;

        /// <summary>A step may not raise the largest residual beyond this.</summary>
        public const double MaxResidual = 0.3;

        /// <summary>A step that is cut to less than this share was too long for its model.</summary>
        public const double CutStep = 0.3;

        /// <summary>The damping after such a step is at most the first, and then grows and falls by these factors.</summary>
        public const double FirstDamping = 1;
        public const double DampingGrowth = 4;
        public const double DampingFall = 10;

        /// <summary>The relative size of the second trial of a line search, at most.</summary>
        public const double LongMove = 1;

        /// <summary>All lanes wait for each trial, so a line search has few.</summary>
        public const int MaxTrials = 10;

        /// <summary>Several steps in a row that are shorter than this call for restoration.</summary>
        public const double ShortStep = 0.005;

        /// <summary>A step of less than this relative size is taken whole.</summary>
        public const double TinyStep = 1e-9;

        /// <summary>A scaled variable beyond this needs other scales.</summary>
        public const double Runaway = 1e8;

        /// <summary>The last lane goes on for this multiple of the others' iterations, and this many more.</summary>
        public const double Patience = 1.5;
        public const int MinIterations = 5;
        public const int MaxIterations = 150;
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

        /// <summary>How many steps in a row may be negligible.</summary>
        public const int MaxIdleSteps = 20;
    }
}
